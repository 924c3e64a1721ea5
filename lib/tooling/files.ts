// Reading config files, with their profiles and imports.

export { kindOf, readSources } from '../files/file-reader.js';
export { isImport } from '../files/file-set.js';
export { loadFiles } from '../files/load-files.js';
export { type LocalEnv, readLocalEnv } from '../files/local-env.js';
export { parseListText, parseMapText } from '../formats/collection-text.js';
export { type Data, flatten } from '../formats/data.js';
export { decode } from '../formats/decode.js';
export { formatOf } from '../formats/formats.js';
export { InlineError } from '../formats/inline.js';
export { isPlainObject, setOwn, type Values } from '../formats/object.js';
export type { Property } from '../formats/property.js';
export { explainYamlError } from '../formats/yaml-errors.js';
export { isActive } from '../profiles/activation.js';
export { controlCursor, controlGroups } from '../profiles/control-keys.js';

// Looking into a loaded chain: what each source holds, and what was bound from it.

export { sameValue } from '../binding/identity.js';
export { fieldName } from '../binding/object-binder.js';
export { everyReading, isTransformed, type Reading, someReading } from '../binding/reading.js';
export type { Finding } from '../binding/report.js';
export { Secrecy } from '../binding/secrecy.js';
export { withoutStrayPromises } from '../binding/stray-promises.js';
export { boundNames, valuesRead } from '../binding/values-read.js';
export { runSchema } from '../binding/zod-run.js';
export { Chain } from '../chain/chain.js';
export { type Cursor, hasItems, type Place, valuesAt, valuesUnder } from '../chain/cursor.js';
export { attempt } from '../chain/mentions.js';
export {
  escapePlaceholders,
  type Placeholder,
  parseTemplate,
  placeholdersIn,
  solePlaceholder,
} from '../chain/template.js';
export type { Candidate, Explanation } from '../environment/environment.js';
export { explain } from '../environment/explain.js';
export { Snapshot } from '../environment/snapshot.js';
export { type Bindings, bindAll } from '../runtime/bind-all.js';
export { type Json, jsonForm } from '../serving/json-form.js';
export { type Leaf, leavesOf } from '../serving/leaves.js';
export type { Source } from '../sources/source.js';

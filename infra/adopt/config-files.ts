// Writes a plan into the schema and the YAML files. What they hold already stays as it is.
import { join } from 'node:path';
import { isMap, isScalar, isSeq, parseDocument, Scalar, type YAMLSeq } from 'yaml';
import { fail } from '../../lib/errors/config-error.js';
import { type Changes, slashed } from '../init/changes.js';
import { configFilesIn, zodImportOf } from '../init/project.js';
import type { Field, Move } from './plan.js';
import type { Spelling } from './spelling.js';

const START_OF_FIELDS = /\bdefineEnv\(\s*z\.object\(\{[^\S\n]*\n/;
const TYPES = { string: 'z.string()', boolean: 'z.boolean()', int: 'z.int()', secret: 'secret()' };

/** The export name of the `defineEnv` that new fields go into: the one that an earlier run wrote, or else a new one. */
export function configNameIn(schema: string): string {
  const earlier = new RegExp(`const (\\w+) = ${START_OF_FIELDS.source}`).exec(schema)?.[1];
  return earlier ?? (/\b(const|let|var|function|as) env\b/.test(schema) ? 'adoptedEnv' : 'env');
}

export function addFields(changes: Changes, path: string, fields: readonly Field[]): void {
  if (fields.length === 0) return;
  changes.create(path, '');
  const lines = fields.map(
    ({ name, type, isOptional }) => `    ${name}: ${TYPES[type]}${isOptional ? '.optional()' : ''},\n`,
  );
  const change = (text: string) => {
    if (/\bmodule\.exports\b|^exports\./m.test(text)) return undefined;
    const helpers = ['defineEnv', ...(fields.some(({ type }) => type === 'secret') ? ['secret'] : [])];
    const lacks = (name: string) => !new RegExp(`^import\\b[^;'"]*\\b${name}\\b[^;'"]*\\bfrom\\b`, 'm').test(text);
    const imports = [
      helpers.some(lacks) ? `import { ${helpers.filter(lacks).join(', ')} } from 'stagebind';\n` : '',
      lacks('z') ? `import * as z from '${zodImportOf(changes.root)}';\n` : '',
    ].join('');
    if (START_OF_FIELDS.test(text)) return imports + text.replace(START_OF_FIELDS, (start) => start + lines.join(''));
    const comment = '// Each of these is put in process.env before the handler loads.';
    return `${imports}${text}\n${comment}\nexport const ${configNameIn(text)} = defineEnv(\n  z.object({\n${lines.join('')}  }),\n);\n`;
  };
  editOrFail(changes, path, change, 'is not an ES module in UTF-8');
}

/** Every stage gets a file, so that `check` knows of it. */
export function addValues(changes: Changes, dir: string, stages: readonly string[], moves: readonly Move[]): void {
  const addTo = (stem: string, heading: string, spellingOf: (move: Move) => Spelling | undefined) => {
    const path = join(dir, configFilesIn(dir).find((name) => name === `${stem}.yaml`) ?? `${stem}.yml`);
    const own = moves.flatMap((move) => [spellingOf(move) ?? []].flat().map((spelling) => ({ ...move, ...spelling })));
    changes.create(path, `# ${heading}\n`);
    if (own.length > 0) editOrFail(changes, path, (text) => withValues(text, own), 'is not one YAML map');
  };
  addTo('application', 'Values for every stage.', ({ shared }) => shared);
  for (const stage of stages)
    addTo(`application-${stage}`, `Values for ${stage}.`, ({ byStage }) => byStage.get(stage));
}

const IMPORT_KEYS = ['stagebind', 'spring'].flatMap((top) => [
  [top, 'config', 'import'],
  [top, 'config.import'],
  [`${top}.config`, 'import'],
  [`${top}.config.import`],
]);

function withValues(text: string, values: readonly (Move & Spelling)[]): string | undefined {
  const document = parseDocument(text, { logLevel: 'silent' });
  const isEmpty = document.contents === null || (isScalar(document.contents) && document.contents.value === null);
  if (document.errors.length > 0 || !(isEmpty || isMap(document.contents))) return undefined;
  const added = parseDocument('{}');
  Object(added.contents).flow = false;

  const path = IMPORT_KEYS.find((each) => !isEmpty && document.hasIn(each));
  const before = path ? document.getIn(path, true) : undefined;
  const known = isSeq(before) ? before.items.map(String) : [before ?? []].flat().map(String);
  const imports = [...new Set(values.flatMap((each) => each.imports))].filter((each) => !known.includes(each));
  if (imports.length > 0 && !path) added.set('stagebind.config.import', imports);
  else if (imports.length > 0 && isSeq(before)) (before as YAMLSeq).items.push(...imports);
  else if (imports.length > 0 && path) document.setIn(path, [...known, ...imports]);

  for (const { name, type, value } of values) {
    if (value === undefined || (!isEmpty && document.has(name))) continue;
    added.set(name, type === 'int' || type === 'boolean' ? JSON.parse(value) : asText(value));
  }
  const start = imports.length > 0 && path ? document.toString({ lineWidth: 0 }) : text;
  if (Object(added.contents).items.length === 0) return start;
  return `${start}${/(^|\n)$/.test(start) ? '' : '\n'}${added.toString({ lineWidth: 0 })}`;
}

/** In quotes, unless no reader of YAML could take it for anything else. */
function asText(value: string): Scalar {
  const scalar = new Scalar(value);
  const isPlain = /^[A-Za-z/$][\w./:@${}-]*[\w/}]$/.test(value) && !/^(true|false|null|yes|no|on|off)$/i.test(value);
  if (!isPlain) scalar.type = /^[ -~]*$/.test(value) ? Scalar.QUOTE_SINGLE : Scalar.QUOTE_DOUBLE;
  return scalar;
}

function editOrFail(changes: Changes, path: string, change: (text: string) => string | undefined, why: string): void {
  const message = `${why}, so adopt cannot add to it`;
  changes.edit(path, change, message);
  if (changes.todo.includes(message)) fail({ code: 'option', name: slashed(changes.root, path), message });
}

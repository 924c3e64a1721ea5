import { readFileSync } from 'node:fs';
import { slashed } from '../init/changes.js';
import { codeFilesIn, isTestFile } from '../init/project.js';

export interface UnsetRead {
  readonly name: string;
  /** Each as `file:line`. */
  readonly places: string[];
}

// `process.env.NAME`, `process.env['NAME']` and `process.env?.NAME`, with the sign of an assignment if one follows.
const MEMBER = /\bprocess\.env(?:\??\.(\w+)\b(?!\()|(?:\?\.)?\[\s*['"`](\w+)['"`]\s*\])(\s*(?:\?\?|\|\|)?=(?!=))?/g;
const DESTRUCTURING = /\{([^{}]*)\}(?:\s*:[^=\n]+)?\s*=\s*process\.env(?![\w.[?])/g;
// `const env = process.env`, `const { env } = process` and `import { env } from 'node:process'`
const ALIAS = /\b(\w+)\s*=\s*process\.env\s*[;\n]|\{\s*(env)\s*\}\s*(?:=\s*process\b|from\s*['"](?:node:)?process['"])/;
const KEY_IN_PATTERN = /(?<=^|,)(\s*)(\w+)/g;
// A string comes first, since `//` in a URL starts no comment.
const STRING_OR_COMMENT = /('(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`(?:[^`\\]|\\.)*`)|\/\/[^\n]*|\/\*.*?\*\//gs;
const SET_BY_PLATFORM =
  /^(AWS_(LAMBDA_.*|XRAY_.*|(DEFAULT_)?REGION|EXECUTION_ENV|ACCESS_KEY(_ID)?|SECRET_ACCESS_KEY|SESSION_TOKEN)|LAMBDA_(TASK_ROOT|RUNTIME_DIR)|_HANDLER|_X_AMZN_TRACE_ID|IS_(OFFLINE|LOCAL)|CDK_DEFAULT_.*|PATH|PWD|LANG|TZ|NODE_PATH|LD_LIBRARY_PATH)$/;
const RUNS_ONLY_IN_BUILD = /^(serverless|(webpack|jest|vitest|esbuild|babel|eslint|rollup)\.config)\.\w+$/;

/** The variables that the project's code reads by name, and that neither `known`, Lambda nor that code itself sets. */
export function unsetReads(root: string, known: readonly string[]): UnsetRead[] {
  const isSet = new Set(known);
  const places = new Map<string, string[]>();
  for (const path of codeFilesIn(root)) {
    const file = slashed(root, path);
    if (isTestFile(file) || RUNS_ONLY_IN_BUILD.test(file)) continue;
    // Comments become spaces, so that every line keeps its number.
    const bare = readFileSync(path, 'utf8').replace(
      STRING_OR_COMMENT,
      (all, text) => text ?? all.replace(/[^\n]/g, ' '),
    );
    const alias = ALIAS.exec(bare)?.slice(1).find(Boolean);
    const code = alias ? bare.replace(new RegExp(`(?<![\\w.$])${alias}\\b(?=[.[?;\\n])`, 'g'), 'process.env') : bare;
    const note = (name: string, offset: number) =>
      places.set(name, [...(places.get(name) ?? []), `${file}:${code.slice(0, offset).split('\n').length}`]);
    for (const { 1: dotted, 2: quoted = '', 3: assignment, index } of code.matchAll(MEMBER)) {
      if (assignment) isSet.add(dotted ?? quoted);
      else note(dotted ?? quoted, index);
    }
    for (const { 1: pattern = '', index } of code.matchAll(DESTRUCTURING)) {
      const keys = pattern.replace(STRING_OR_COMMENT, (text) => text.replace(/[^\n]/g, '_')).matchAll(KEY_IN_PATTERN);
      for (const { 1: space = '', 2: name = '', index: at } of keys) note(name, index + 1 + at + space.length);
    }
  }
  return [...places]
    .filter(([name]) => !isSet.has(name) && !SET_BY_PLATFORM.test(name))
    .map(([name, all]) => ({ name, places: [...new Set(all)] }));
}

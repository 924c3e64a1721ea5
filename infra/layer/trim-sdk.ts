import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Plugin } from 'esbuild';

const CLIENT_SCHEMAS = /@aws-sdk[/\\]client-[\w-]+[/\\]dist-es[/\\]schemas[/\\]schemas_\d+\.js$/;
const REGISTERS_AN_ERROR = /^n\d+_registry\.registerError\(.*\);$/gm;
const TEXT_CONSTANT = /^const (_\w+) = (".*");$/gm;
const COMPUTED_KEY = /\[(_\w+)\]:/g;

/** What one file of the SDK gets in place of a module of Node's that is slow to load. */
const LIGHTER_IMPORTS: Record<string, string> = {
  // The SDK has a CRC-32 of its own, for versions of Node without one.
  'Crc32Node.js node:zlib': 'export const crc32 = undefined;',
  // It looks for ~/.aws/config, which is small where it exists at all.
  'readFile.js node:fs/promises':
    "import { readFileSync } from 'node:fs'; export const readFile = async (...args) => readFileSync(...args);",
};

/** Leaves out of a layer the parts of the SDK that reading config never needs, and that every cold start would load. */
export const trimSdk: Plugin = {
  name: 'trim-sdk',
  setup(build) {
    build.onLoad({ filter: CLIENT_SCHEMAS }, async ({ path }) => ({
      contents: withPlainKeys(withoutErrorClasses(await readFile(path, 'utf8'))),
    }));
    build.onResolve({ filter: /^node:/ }, ({ path, importer }) => {
      const key = `${basename(importer)} ${path}`;
      return key in LIGHTER_IMPORTS ? { path: key, namespace: 'lighter' } : undefined;
    });
    build.onLoad({ filter: /./, namespace: 'lighter' }, ({ path }) => ({ contents: LIGHTER_IMPORTS[path] ?? '' }));
  },
};

/**
 * SSM alone has some 150. For an error that has none, the SDK throws its base class with the same name, message and
 * status, which is all that stagebind reads.
 */
function withoutErrorClasses(schemas: string): string {
  return schemas.replace(REGISTERS_AN_ERROR, '');
}

/** esbuild keeps an unused shape that has a key such as `[_e]`, and with it every shape that this one refers to. */
function withPlainKeys(schemas: string): string {
  const texts = new Map([...schemas.matchAll(TEXT_CONSTANT)].map(([, name, text]) => [name, text]));
  return schemas.replace(COMPUTED_KEY, (written, name) => (texts.has(name) ? `${texts.get(name)}:` : written));
}

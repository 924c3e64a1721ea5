import { fail, messageOf } from '../errors/config-error.js';
import type { Document } from './property.js';

type Parser = (text: string, file: string) => Promise<Document[]>;

const yaml: Parser = async (text, file) => (await import('./yaml.js')).parseYaml(text, file);

// Each parser loads on first use, so that a function pays only for the formats it meets.
const PARSERS = {
  json: async (text, file) => [(await import('./json.js')).parseJson(text, file)],
  yaml,
  yml: yaml,
  properties: async (text, file) => (await import('./properties.js')).parseProperties(text, file),
  env: async (text, file) => [(await import('./dotenv.js')).parseDotenv(text, file)],
} satisfies Record<string, Parser>;

export type Format = keyof typeof PARSERS;

export function isFormat(name: string): name is Format {
  return Object.hasOwn(PARSERS, name);
}

/** The format that a file's name gives it. `.env.local` is a `.env` file. */
export function formatOf(file: string): Format | undefined {
  const extension = /\.(\w+)$/.exec(file)?.[1]?.toLowerCase() ?? '';
  if (isFormat(extension)) return extension;
  return /(^|[/\\])\.env\.[^/\\]+$/.test(file) ? 'env' : undefined;
}

export async function parseDocuments(text: string, format: Format, file: string): Promise<Document[]> {
  // A byte-order mark may start any line of files that were joined together.
  const plain = text.replace(/\r\n?/g, '\n').replace(/(^|\n)\ufeff+/g, '$1');
  try {
    return await PARSERS[format](plain, file);
  } catch (error) {
    // yaml and dotenv are CommonJS, and in an ESM bundle esbuild turns their require() calls into this error.
    if (!messageOf(error).startsWith('Dynamic require of')) throw error;
    const hints = ['run the app with `stagebind run`, or build its config with `stagebind build --beside`'];
    return fail({ code: 'import', name: file, message: 'cannot be parsed from inside an ESM bundle', hints });
  }
}

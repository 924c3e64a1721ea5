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

export function parseDocuments(text: string, format: Format, file: string): Promise<Document[]> {
  // A byte-order mark may start any line of files that were joined together.
  return PARSERS[format](text.replace(/\r\n?/g, '\n').replace(/(^|\n)\ufeff+/g, '$1'), file);
}

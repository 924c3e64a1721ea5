import type { Source } from '../sources/source.js';
import { kindOf, readSources } from './file-reader.js';

/** A person's own values, which only local runs read. */
export interface LocalEnv {
  readonly path: string;
  /** How messages name it: `config/local.env`. */
  readonly label: string;
  /** The variables that come from the project's settings rather than from the shell. It wins over these. */
  readonly declared?: readonly string[];
}

export async function readLocalEnv({ path, label }: LocalEnv, variablePrefix: string): Promise<Source[]> {
  if (kindOf(path) !== 'file') return [];
  const sources = await readSources(path, 'env', label);
  return sources.flatMap((source): Source[] => {
    // The file is read by nothing else, so its names need not carry the prefix.
    const isPrefixed = ({ path: [name] }: Source['properties'][number]) => String(name).startsWith(variablePrefix);
    return [
      { ...source, kind: 'variables', variablePrefix, properties: source.properties.filter(isPrefixed) },
      { ...source, kind: 'variables', properties: source.properties.filter((each) => !isPrefixed(each)) },
    ];
  });
}

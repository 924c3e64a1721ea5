import type { SsmLocation } from '../remote/ssm/location.js';
import type { Source } from '../sources/source.js';

/** What the files come to for one set of profiles. Plain data: the layer stores it as it is. */
export interface FileSet {
  readonly profiles: readonly string[];
  readonly stage: string | undefined;
  /** The active documents and the SSM imports among them, highest first. */
  readonly entries: readonly (Source | SsmLocation)[];
}

export function isImport(entry: Source | SsmLocation): entry is SsmLocation {
  return entry.kind === 'path' || entry.kind === 'secret';
}

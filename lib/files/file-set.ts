import type { RemoteLocation } from '../remote/remote-source.js';
import type { Source } from '../sources/source.js';

/** What the files come to for one set of profiles. Plain data: the layer stores it as it is. */
export interface FileSet {
  readonly profiles: readonly string[];
  readonly stage: string | undefined;
  /** The active documents and the imports from AWS among them, highest first. */
  readonly entries: readonly (Source | RemoteLocation)[];
}

export function isImport(entry: Source | RemoteLocation): entry is RemoteLocation {
  return !('properties' in entry);
}

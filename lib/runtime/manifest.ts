import type { FileSet } from '../files/file-set.js';
import type { TransportName } from '../remote/aws/connection.js';

export const MANIFEST_VERSION = 1;

/** The settings that a layer carries. Times are text or milliseconds, as the user gave them. */
export interface LayerSettings {
  readonly envPrefix?: string | undefined;
  readonly ttl?: number | string | false | undefined;
  readonly timeout?: number | string | undefined;
  readonly maxStale?: number | string | undefined;
  readonly transport?: TransportName | undefined;
}

/** All that a layer knows of its stage. It is always read by the runtime that was built with it. */
export interface Manifest extends LayerSettings {
  readonly version: typeof MANIFEST_VERSION;
  readonly service: string;
  /** `false` turns SSM off, imports included. */
  readonly paths: readonly string[] | false;
  readonly files: FileSet;
}

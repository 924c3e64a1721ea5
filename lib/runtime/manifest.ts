import type { FileSet } from '../files/file-set.js';
import type { LocalEnv } from '../files/local-env.js';
import type { Values } from '../formats/object.js';
import type { TransportName } from '../remote/aws/connection.js';

export const MANIFEST_VERSION = 1;

/** The settings that a layer carries. Times are text or milliseconds, as the user gave them. */
export interface LayerSettings {
  readonly envPrefix?: string | undefined;
  readonly ttl?: number | string | false | undefined;
  readonly timeout?: number | string | undefined;
  readonly maxStale?: number | string | undefined;
  readonly transport?: TransportName | undefined;
  readonly statusLog?: boolean | undefined;
}

export interface PreloadSettings {
  /** The name of the schema's package in the layer. */
  readonly module: string;
  /** The setting `preload`. */
  readonly isOn: boolean;
  /** The export names of the configs that `defineEnv` made. */
  readonly envConfigs: readonly string[];
}

export interface LocalRun {
  readonly env: LocalEnv;
  readonly offline: boolean;
  readonly overrides?: Values | undefined;
}

/** All that a layer knows of its stage. It is always read by the runtime that was built with it. */
export interface Manifest extends LayerSettings {
  readonly version: typeof MANIFEST_VERSION;
  readonly service: string;
  /** `false` turns SSM off, imports included. */
  readonly paths: readonly string[] | false;
  readonly files: FileSet;
  /** Their part of the `version` in `status()`. */
  readonly filesChecksum?: string;
  readonly preload: PreloadSettings;
  /** Each import then says which configs read it. */
  readonly leastPrivilege?: boolean | undefined;
  /** Only in a layer that was built for a run on a developer's machine. */
  readonly local?: LocalRun;
}

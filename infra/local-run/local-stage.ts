import type { Values } from '../../lib/formats/object.js';
import { TOOL_TIMEOUT } from '../aws/parameter-path.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { Stage } from '../deployment/stage.js';

export interface LocalOptions {
  readonly offline: boolean;
  readonly overrides?: Values | undefined;
}

/** The stage as a run on this machine sees it. Its manifest must never be deployed. */
export function asLocalRun(stage: Stage, { offline, overrides }: LocalOptions): Stage {
  const local = { env: localEnvOf(stage.deployment), offline, overrides };
  return { ...stage, manifest: { ...stage.manifest, timeout: TOOL_TIMEOUT, local } };
}

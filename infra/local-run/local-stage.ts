import type { Values } from '../../lib/formats/object.js';
import { TOOL_TIMEOUT } from '../aws/parameter-path.js';
import type { DeclaredVariables } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { Stage } from '../deployment/stage.js';

export interface LocalOptions {
  readonly offline: boolean;
  readonly overrides?: Values | undefined;
  /** The variables that the program will have, over those that the deployment declares. */
  readonly shell?: DeclaredVariables | undefined;
}

/** The stage as a run on this machine sees it. Its manifest must never be deployed. */
export function asLocalRun(stage: Stage, { offline, overrides, shell = {} }: LocalOptions): Stage {
  const { deployment } = stage;
  const names = [deployment, ...deployment.consumers].flatMap(({ environment }) => Object.keys(environment));
  const declared = [...new Set(names)].filter((name) => shell[name] === undefined);
  const local = { env: { ...localEnvOf(deployment), declared }, offline, overrides };
  return { ...stage, manifest: { ...stage.manifest, timeout: TOOL_TIMEOUT, local } };
}

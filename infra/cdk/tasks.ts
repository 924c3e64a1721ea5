// The asynchronous work of the construct. Each task takes and gives plain data, and knows nothing of CDK.
import { ConfigError } from '../../lib/errors/config-error.js';
import { type CheckConditions, checkStage, FILES_ONLY } from '../check/check-stage.js';
import { configFilesOf } from '../deployment/config-files.js';
import type { Deployment } from '../deployment/deployment.js';
import { locationsRead, type Statement, statementsFor } from '../deployment/grants.js';
import { layerParameterOf } from '../deployment/layer-parameter.js';
import { loadSchemaModule } from '../deployment/schema-module.js';
import { loadStage, type Stage } from '../deployment/stage.js';
import { stageWarnings } from '../deployment/stage-warnings.js';
import { buildLayer } from '../layer/build-layer.js';
import type { LayerFiles } from '../layer/layer-files.js';
import { publisherFiles } from '../mirror/publisher-files.js';
import { mirrorResources } from '../mirror/resources.js';
import { mirrorReaders } from '../mirror/scope.js';
import { bundleStackFunction } from '../stack-function/bundle-function.js';
import { type CodeFolder, inspectCode } from './asset-inspection.js';
import { deploymentOf, type Given, type Warning } from './deployment.js';

/** Files in base64, by path. */
export type EncodedFiles = Record<string, string>;

export interface Built {
  readonly deployment: Deployment;
  readonly layer: EncodedFiles;
  readonly warnings: readonly Warning[];
}

export interface MirrorRequest {
  /** The start of every logical id of the mirror. */
  readonly idPrefix: string;
  readonly code: unknown;
  readonly layer: unknown;
  /** The ARN of each consumer's role, by the consumer's name. */
  readonly roles: Readonly<Record<string, unknown>>;
}

export interface MirrorPlan extends ReturnType<typeof mirrorResources> {
  readonly publisher: EncodedFiles;
  /** The names of the consumers that read it. */
  readonly readers: readonly string[];
}

interface PlanRequest {
  readonly deployment: Deployment;
  readonly code: readonly CodeFolder[];
  readonly mirror: MirrorRequest | undefined;
}

export interface Plan {
  /** What each consumer's role needs, by the consumer's name. */
  readonly statements: Readonly<Record<string, readonly Statement[]>>;
  readonly layerParameter: string | false;
  readonly mirror: MirrorPlan | undefined;
  readonly warnings: readonly Warning[];
}

/** Makes the layer, which does not depend on the functions. */
async function build(given: Given): Promise<Built> {
  const { deployment, warnings } = deploymentOf(given);
  warnings.push(...(await stageWarnings(deployment)));
  const schema = await loadSchemaModule(deployment);
  const { manifest } = await loadStage(deployment, schema);
  const layer = await buildLayer(deployment, schema, manifest, (more) => warnings.push(...more));
  return { deployment, layer: encode(layer), warnings };
}

const bundleGate = async (): Promise<EncodedFiles> => encode(await bundleStackFunction('cdk/gate-handler'));

/** Checks the stage for its functions, once they are all known, and says what they need. */
async function plan({ deployment, code, mirror }: PlanRequest): Promise<Plan> {
  const stage = await loadStage(deployment, await loadSchemaModule(deployment));
  const { issues, warnings } = await checkStage(stage, conditionsAtSynth(stage));
  if (issues.length > 0) throw new ConfigError(issues);
  const { ofOtherStages } = await configFilesOf(deployment, stage);
  return {
    statements: Object.fromEntries(deployment.consumers.map((each) => [each.name, statementsFor(stage, [each])])),
    layerParameter: layerParameterOf(stage, 'layerParameter'),
    mirror: mirror && (await planMirror(stage, mirror)),
    warnings: [...warnings, ...code.flatMap((each) => inspectCode(deployment, each, ofOtherStages))],
  };
}

/** A missing value passes only if something that synth cannot read may hold it. */
function conditionsAtSynth(stage: Stage): CheckConditions {
  const { consumers } = stage.deployment;
  const readsMore = locationsRead(stage, consumers).length > 0 || Boolean(stage.options.sources?.length);
  return readsMore || consumers.length === 0 ? FILES_ONLY : { transport: undefined };
}

async function planMirror(stage: Stage, { idPrefix, code, layer, roles }: MirrorRequest): Promise<MirrorPlan> {
  const readers = mirrorReaders(stage).map(({ name }) => name);
  const readerRoles = [...new Set(readers.map((name) => roles[name]))];
  const resources = mirrorResources(stage, { id: (name) => idPrefix + name, code, layer, readerRoles });
  return { ...resources, readers, publisher: encode(await publisherFiles(stage)) };
}

function encode(files: LayerFiles): EncodedFiles {
  return Object.fromEntries(
    Object.entries(files).map(([path, bytes]) => [path, Buffer.from(bytes).toString('base64')]),
  );
}

export const TASKS = { build, bundleGate, plan };
export type Tasks = typeof TASKS;

// The asynchronous work of the construct. Each task takes and gives plain data, and knows nothing of CDK.

import { ConfigError, type Diagnostic } from '../../lib/errors/config-error.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { type CheckConditions, FILES_ONLY } from '../check/check-stage.js';
import { codeInFolder, inspectCode } from '../check/function-code.js';
import { configFilesOf } from '../deployment/config-files.js';
import { type Consumer, type Deployment, plainConsumer } from '../deployment/deployment.js';
import { type Statement, statementsFor } from '../deployment/grants.js';
import { importVariables } from '../deployment/import-names.js';
import { layerParameterOf } from '../deployment/place.js';
import type { LoadSettings } from '../deployment/preload.js';
import { locationsRead, readsOf } from '../deployment/reads.js';
import type { Stage } from '../deployment/stage.js';
import { stageWarnings } from '../deployment/stage-warnings.js';
import type { LayerFiles } from '../layer/layer-files.js';
import { prepareStage } from '../layer/prepare-stage.js';
import type { PublisherParts } from '../mirror/resources/publisher.js';
import { publisherFiles } from '../mirror/resources/publisher.js';
import { mirrorResources, refuseSharedRole } from '../mirror/resources/resources.js';
import { mirrorReaders } from '../mirror/scope.js';
import { deploymentOf, type Given } from './deployment.js';

/** Files in base64, by path. */
export type EncodedFiles = Record<string, string>;

export interface Built {
  readonly deployment: Deployment;
  readonly layer: EncodedFiles;
  /** The variables that can fill in the name of an import. */
  readonly importVariables: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export interface MirrorRequest {
  /** The start of every logical id of the mirror. */
  readonly idPrefix: string;
  readonly code: unknown;
  readonly layer: unknown;
  /** The ARN of each consumer's role, by the consumer's name. */
  readonly roles: Readonly<Record<string, unknown>>;
  readonly role: PublisherParts['role'];
}

export interface MirrorPlan extends ReturnType<typeof mirrorResources> {
  readonly publisher: EncodedFiles;
  /** The names of the consumers that read it. */
  readonly readers: readonly string[];
}

/** A function's code, as CDK will zip it. */
interface CodeFolder {
  readonly functionName: string;
  readonly folder: string;
}

interface PlanRequest {
  readonly deployment: Deployment;
  /** The consumers again, with only those references that the gate can wait for. */
  readonly gated: readonly Consumer[];
  readonly code: readonly CodeFolder[];
  readonly mirror: MirrorRequest | undefined;
}

export interface Plan extends LoadSettings {
  /** What each consumer's role needs, by the consumer's name. */
  readonly statements: Readonly<Record<string, readonly Statement[]>>;
  readonly gateStatements: readonly Statement[];
  /** All that the stage reads by a name that is known. */
  readonly locations: readonly RemoteLocation[];
  readonly layerParameter: string | false;
  readonly mirror: MirrorPlan | undefined;
  readonly warnings: readonly Diagnostic[];
}

/** Makes the layer, which does not depend on the functions. Its values are judged later, with their variables. */
async function build(given: Given): Promise<Built> {
  const { deployment, warnings } = deploymentOf(given);
  warnings.push(...(await stageWarnings(deployment)));
  const { layer, stage } = await prepareStage(deployment);
  const variables = importVariables(stage.manifest).map(({ name }) => name);
  return { deployment, layer: encode(layer), importVariables: variables, warnings };
}

/** Checks the stage for its functions, once they are all known, and says what they need. */
async function plan({ deployment, gated, code, mirror }: PlanRequest): Promise<Plan> {
  // The layer has been made, and needs no second cache.
  const uncached = { ...deployment, settings: { ...deployment.settings, compileCache: false } };
  const { stage, issues, warnings } = await prepareStage(uncached, { conditionsFor: conditionsAtSynth });
  if (issues.length > 0) throw new ConfigError(issues);
  const { ofOtherStages } = await configFilesOf(deployment, stage);
  return {
    statements: Object.fromEntries(deployment.consumers.map((each) => [each.name, statementsFor(stage, [each])])),
    gateStatements: statementsFor(stage, gated),
    locations: locationsRead(stage, [...deployment.consumers, ...(mirror ? [plainConsumer(deployment)] : [])]),
    layerParameter: layerParameterOf(stage, 'layerParameter'),
    preload: stage.manifest.preload,
    leastPrivilege: stage.manifest.leastPrivilege,
    mirror: mirror && planMirror(stage, mirror),
    warnings: [...warnings, ...code.flatMap((each) => inspectFolder(deployment, each, ofOtherStages))],
  };
}

function inspectFolder(deployment: Deployment, code: CodeFolder, ofOtherStages: readonly string[]): Diagnostic[] {
  return inspectCode(deployment, codeInFolder(code.folder), {
    label: `the code of ${code.functionName}`,
    hasLayer: deployment.consumers.some(({ name }) => name === code.functionName),
    ofOtherStages,
    howToLeaveOut: () => 'add it to `exclude` in Code.fromAsset(), or build the function into a folder of its own',
  });
}

/** A missing value passes only if something that synth cannot read may hold it. */
function conditionsAtSynth(stage: Stage): CheckConditions {
  const { consumers } = stage.deployment;
  const reads = consumers
    .map((each) => readsOf(stage, each))
    .flatMap(({ locations, deferred }) => [...locations, ...deferred]);
  const readsMore = reads.length > 0 || Boolean(stage.options.sources?.length);
  return readsMore || consumers.length === 0 ? FILES_ONLY : { transport: undefined };
}

function planMirror(stage: Stage, { idPrefix, code, layer, roles, role }: MirrorRequest): MirrorPlan {
  const readers = mirrorReaders(stage).map(({ name }) => name);
  const readerRoles = [...new Set(readers.map((name) => roles[name]))];
  refuseSharedRole(role?.arn ?? stage.deployment.settings.publisherRole, readerRoles);
  const resources = mirrorResources(stage, { id: (name) => idPrefix + name, code, layer, role, readerRoles });
  return { ...resources, readers, publisher: encode(publisherFiles(stage)) };
}

function encode(files: LayerFiles): EncodedFiles {
  return Object.fromEntries(
    Object.entries(files).map(([path, bytes]) => [path, Buffer.from(bytes).toString('base64')]),
  );
}

export const TASKS = { build, plan };
export type Tasks = typeof TASKS;

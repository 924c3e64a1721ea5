import { Loader } from '../../lib/environment/loader.js';
import { localSources } from '../../lib/environment/local-sources.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import { ConfigError, issuesOf } from '../../lib/errors/config-error.js';
import type { SkippedImport } from '../../lib/files/imports.js';
import { loadFiles } from '../../lib/files/load-files.js';
import type { Values } from '../../lib/formats/object.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { MANIFEST_VERSION, type Manifest } from '../../lib/runtime/manifest.js';
import { settingsOf } from '../../lib/runtime/settings.js';
import { checksumOf } from '../../lib/runtime/status.js';
import type { Source } from '../../lib/sources/source.js';
import { PLATFORM_VALUES } from '../../lib/sources/variables.js';
import { TOOL_TIMEOUT, type Transport } from '../aws/parameter-path.js';
import { addressesOf, type DeclaredVariables, type Deployment, moduleName, splitVariables } from './deployment.js';
import { importVariables, withReaders } from './import-names.js';
import { lambdaVariables } from './lambda.js';
import { localEnvOf, refuseImportOfLocalEnv } from './local-env.js';
import type { Configs } from './schema-module.js';
import { isAt } from './stack-values.js';
import { profilesOfStage } from './stage-names.js';

/** All that a function of one stage binds from, but for its variables. */
export interface Stage extends Configs {
  readonly deployment: Deployment;
  readonly manifest: Manifest;
  /** The files that were read. */
  readonly filePaths: readonly string[];
  /** The paths, without extensions, at which a file would be read if there were one. */
  readonly soughtStems?: readonly string[];
  readonly skippedImports?: readonly SkippedImport[];
}

export interface Conditions {
  /** Without one, SSM and the user's own sources are left out. */
  readonly transport: Transport | undefined;
  /** Laid over the variables that serverless.yml declares. */
  readonly shell?: DeclaredVariables | undefined;
  readonly overrides?: Values | undefined;
  /** Laid under the files. */
  readonly defaults?: Values | undefined;
  /** Imports that may find nothing, besides those that the deploy will make. */
  readonly mayBeAbsent?: (location: RemoteLocation) => boolean;
}

/** The variables that every function has, as far as they are known before deployment. */
export function localVariables(deployment: Deployment): Record<string, string> {
  return splitVariables({ ...lambdaVariables(deployment), ...deployment.environment }).known;
}

/** The variables of a look at the stage as a whole. An import that needs a function's own variable is left out. */
export function sharedVariables({ deployment, manifest }: Stage): DeclaredVariables {
  const declared = [deployment, ...deployment.consumers].flatMap(({ environment }) => Object.keys(environment));
  const unknown = importVariables(manifest).filter(({ name, isNeeded }) => isNeeded && declared.includes(name));
  return { ...Object.fromEntries(unknown.map(({ name }) => [name, {}])), ...localVariables(deployment) };
}

/** Parses a stage's files. The shell has no say in which files those are, so a build is the same everywhere. */
export async function loadStage(deployment: Deployment, configs: Configs, overrides?: Values): Promise<Stage> {
  const { root, stage, settings } = deployment;
  const { dir, ttl, timeout, maxStale, statusLog, ssm } = settings;
  try {
    const { paths, envPrefix } = addressesOf(deployment, configs.options);
    const env = localVariables(deployment);
    const local = localSources({ env, envPrefix, overrides, defaults: configs.options.defaults });
    const {
      paths: filePaths,
      soughtStems,
      skippedImports,
      ...files
    } = await loadFiles({
      root,
      dir,
      stage,
      profiles: [stage, ...(settings.profiles ?? [])],
      above: local.above,
      below: [...local.below, including(profilesOfStage(deployment))],
    });
    refuseImportOfLocalEnv(deployment, filePaths);
    const manifest: Manifest = {
      version: MANIFEST_VERSION,
      service: deployment.service,
      paths,
      files: settings.leastPrivilege ? withReaders(files, configs) : files,
      filesChecksum: checksumOf(files),
      preload: {
        module: moduleName(deployment),
        isOn: settings.preload ?? false,
        envConfigs: [...configs.definitions].flatMap(([name, { isEnv }]) => (isEnv ? name : [])),
      },
      leastPrivilege: settings.leastPrivilege,
      envPrefix,
      ttl,
      timeout,
      maxStale,
      statusLog,
      transport: ssm ? ssm.transport : undefined,
    };
    const { definitions, options, warnings } = configs;
    return { deployment, manifest, filePaths, soughtStems, skippedImports, definitions, options, warnings };
  } catch (error) {
    throw new ConfigError(issuesOf(error), stage);
  }
}

/** Included profiles lose to the stage. From below the files, they still win over those that the files include. */
function including(profiles: readonly string[]): Source {
  const name = 'stagebind.profiles.include';
  const properties = profiles.map((text, index) => ({ path: [name, index], text, origin: 'knownStages' }));
  return { kind: 'code', properties };
}

/** The chain as a function with these variables would see it. */
export async function snapshotOf(
  stage: Stage,
  declared: DeclaredVariables,
  { transport, shell, overrides, defaults, mayBeAbsent }: Conditions,
): Promise<Snapshot> {
  const { known: env, deferred } = splitVariables({ ...PLATFORM_VALUES, ...declared, ...shell });
  const options = {
    ...stage.options,
    env,
    overrides: { ...stage.options.overrides, ...overrides },
    defaults: { ...stage.options.defaults, ...defaults },
  };
  const { loader } = settingsOf(options, { ...stage.manifest, timeout: TOOL_TIMEOUT });
  // Tools judge what SSM holds, never the mirror's copy of it.
  const ssm = loader.ssm && { ...loader.ssm, mirror: undefined };
  const offline = transport ? {} : { ssm: false as const, sources: [] };
  const timeout = shell?.STAGEBIND_TIMEOUT ? loader.timeout : TOOL_TIMEOUT;
  const isMadeByDeploy = (location: RemoteLocation) =>
    stage.deployment.stackValues?.some((each) => isAt(location, each));
  return new Loader({
    ...loader,
    ssm,
    ...offline,
    timeout,
    transport,
    deferredVariables: deferred,
    mayBeAbsent: (location) => mayBeAbsent?.(location) || isMadeByDeploy(location),
  }).load();
}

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

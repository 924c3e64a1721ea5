import { Loader } from '../../lib/environment/loader.js';
import { localSources } from '../../lib/environment/local-sources.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import { ConfigError, issuesOf } from '../../lib/errors/config-error.js';
import type { Values } from '../../lib/formats/object.js';
import { MANIFEST_VERSION, type Manifest } from '../../lib/runtime/manifest.js';
import { settingsOf } from '../../lib/runtime/settings.js';
import { loadFiles } from '../../lib/sources/files/load-files.js';
import type { Transport } from '../../lib/sources/ssm/transport.js';
import type { Configs } from './schema-module.js';
import { addressesOf, type DeclaredVariables, type Service, splitVariables } from './service.js';

/** All that a function of one stage binds from, but for its variables. */
export interface Stage extends Configs {
  readonly service: Service;
  readonly manifest: Manifest;
  /** The files that were read. */
  readonly filePaths: readonly string[];
}

export interface Conditions {
  /** Without one, SSM and the user's own sources are left out. */
  readonly transport: Transport | undefined;
  /** Laid over the variables that serverless.yml declares. */
  readonly shell?: DeclaredVariables | undefined;
  readonly overrides?: Values | undefined;
}

// A laptop is further from SSM than a function is, and nobody pays for the wait.
export const TOOL_TIMEOUT = '20s';

const LAMBDA_VARIABLES = [
  'AWS_REGION',
  'AWS_DEFAULT_REGION',
  'AWS_EXECUTION_ENV',
  'AWS_ACCESS_KEY_ID',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'AWS_LAMBDA_FUNCTION_NAME',
  'AWS_LAMBDA_FUNCTION_VERSION',
  'AWS_LAMBDA_FUNCTION_MEMORY_SIZE',
  'AWS_LAMBDA_INITIALIZATION_TYPE',
  'AWS_LAMBDA_LOG_GROUP_NAME',
  'AWS_LAMBDA_LOG_STREAM_NAME',
  'AWS_LAMBDA_RUNTIME_API',
  'LAMBDA_TASK_ROOT',
  'LAMBDA_RUNTIME_DIR',
];

/** The variables that Lambda sets. Only the region is known beforehand. */
export function lambdaVariables({ region }: Service): DeclaredVariables {
  return Object.fromEntries(LAMBDA_VARIABLES.map((name) => [name, (name.endsWith('REGION') && region) || {}]));
}

/** The variables that every function has, as far as they are known before deployment. */
export function localVariables(service: Service): Record<string, string> {
  return splitVariables({ ...lambdaVariables(service), ...service.environment }).known;
}

/** Parses a stage's files. The shell has no say in which files those are, so a build is the same everywhere. */
export async function loadStage(service: Service, configs: Configs, overrides?: Values): Promise<Stage> {
  const { root, stage, settings } = service;
  const { dir, ttl, timeout, maxStale, ssm } = settings;
  try {
    const { paths, envPrefix } = addressesOf(service, configs.options);
    const env = localVariables(service);
    const { paths: filePaths, ...files } = await loadFiles({
      root,
      dir,
      profiles: [stage, ...(settings.profiles ?? [])],
      ...localSources({ env, envPrefix, overrides, defaults: configs.options.defaults }),
    });
    const manifest: Manifest = {
      version: MANIFEST_VERSION,
      service: service.name,
      paths,
      files: { ...files, stage },
      envPrefix,
      ttl,
      timeout,
      maxStale,
      transport: ssm ? ssm.transport : undefined,
    };
    return { service, manifest, filePaths, definitions: configs.definitions, options: configs.options };
  } catch (error) {
    throw new ConfigError(issuesOf(error), stage);
  }
}

/** The chain as a function with these variables would see it. */
export async function snapshotOf(
  stage: Stage,
  declared: DeclaredVariables,
  { transport, shell, overrides }: Conditions,
): Promise<Snapshot> {
  const { known: env, deferred } = splitVariables({ ...declared, ...shell });
  const options = { ...stage.options, env, overrides: { ...stage.options.overrides, ...overrides } };
  const { loader } = settingsOf(options, { ...stage.manifest, timeout: TOOL_TIMEOUT });
  const offline = transport ? {} : { ssm: false as const, sources: [] };
  const timeout = shell?.STAGEBIND_TIMEOUT ? loader.timeout : TOOL_TIMEOUT;
  return new Loader({ ...loader, ...offline, timeout, transport, deferredVariables: deferred }).load();
}

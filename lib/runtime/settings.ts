import type { LoaderOptions, LoadWarning } from '../environment/loader.js';
import {
  CHECKED_LATER,
  checkOptions,
  DEFAULT_TIMEOUT,
  type Duration,
  ENVIRONMENT_OPTIONS,
  type EnvironmentOptions,
  toMilliseconds,
  toTimeout,
  toTransport,
  toTtl,
  withMethod,
} from '../environment/options.js';
import { type ConfigIssue, fail } from '../errors/config-error.js';
import type { SsmOptions } from '../remote/remote-reader.js';
import type { Variables } from '../sources/variables.js';
import { isLambda, isOff, isOn } from './find-layer.js';
import type { Manifest } from './manifest.js';
import type { LoadReport } from './status.js';

export interface Warning {
  readonly level: 'WARN';
  readonly event:
    | 'stagebind.refresh-failed'
    | 'stagebind.listener-failed'
    | 'stagebind.not-preloaded'
    | 'stagebind.configured-late'
    | LoadWarning['event'];
  readonly message: string;
  readonly stage?: string | undefined;
  /** The age of the config that is still being served. */
  readonly ageMs?: number;
  readonly retryInMs?: number;
  readonly issues?: readonly ConfigIssue[];
}

export interface Logger {
  warn(warning: Warning): void;
  /** Default: one line of JSON on standard error. */
  info?(report: LoadReport): void;
}

export interface RuntimeOptions extends EnvironmentOptions {
  /** How long a load is served, give or take 10%. Default: 60 s. `false` never refreshes; `0` does at every call. */
  readonly ttl?: Duration | false | undefined;
  /** How long past its TTL the last good config is served while refreshes fail. Default: for ever. */
  readonly maxStale?: Duration | undefined;
  /** Default: one line of JSON through `console.warn`. */
  readonly logger?: Logger | undefined;
  /** Logs the status at the first load and at each change. Default: only in Lambda. */
  readonly statusLog?: boolean | undefined;
}

export interface Settings {
  readonly loader: LoaderOptions;
  readonly ttl: number;
  readonly maxStale: number;
  readonly logger: Logger;
  readonly statusLog: boolean;
  readonly filesChecksum: string | undefined;
}

const DEFAULT_TTL = 60_000;
export const CONSOLE: Logger = {
  warn: (warning) => console.warn(JSON.stringify(warning)),
  // `console.error` would be logged as an error, and standard output may be a child process's answer. To set up
  // `process.stderr` would take milliseconds of a cold start.
  info: (report) => void process.getBuiltinModule('node:fs').writeSync(2, `${JSON.stringify(report)}\n`),
};

export function checkRuntimeOptions(options: RuntimeOptions): void {
  checkOptions(options, {
    ...ENVIRONMENT_OPTIONS,
    ttl: CHECKED_LATER,
    maxStale: CHECKED_LATER,
    logger: withMethod('warn'),
    statusLog: ['true or false', (value) => typeof value === 'boolean'],
  });
}

/** An option wins over its `STAGEBIND_*` variable, and that over the layer's setting. */
export function settingsOf(options: RuntimeOptions, layer: Manifest | undefined): Settings {
  const { env = process.env, maxStale = layer?.maxStale ?? Infinity, logger = CONSOLE } = options;
  const ttl = choose('ttl', options.ttl, env, layer?.ttl);
  const timeout = choose('timeout', options.timeout, env, layer?.timeout);
  return {
    loader: {
      ...withLayer(options, layer),
      ssm: ssmOf(options.ssm, env, layer),
      timeout: toTimeout(timeout.value ?? DEFAULT_TIMEOUT, timeout.name),
    },
    ttl: toTtl(ttl.value ?? DEFAULT_TTL, ttl.name),
    maxStale: toMilliseconds(maxStale, 'maxStale'),
    logger,
    statusLog: options.statusLog ?? (isLambda() && logsInLambda(env, layer)),
    filesChecksum: options.dir === undefined ? layer?.filesChecksum : undefined,
  };
}

function logsInLambda({ STAGEBIND_STATUS_LOG: variable }: Variables, layer: Manifest | undefined): boolean {
  return isOn(variable) || (!isOff(variable) && layer?.statusLog !== false);
}

/** A setting's value, and the name by which an error should call it. */
function choose<T>(name: string, option: T | undefined, env: Variables, built: T | undefined) {
  if (option !== undefined) return { value: option, name };
  const variable = `STAGEBIND_${name.replace('.', '_').toUpperCase()}`;
  return env[variable] ? { value: env[variable], name: variable } : { value: built, name };
}

/** `false` if SSM was turned off, and nothing if it was never turned on. */
function ssmOf(given: RuntimeOptions['ssm'], env: Variables, layer: Manifest | undefined): RuntimeOptions['ssm'] {
  if (given === false) return false;
  const paths = given?.paths ?? pathsIn(env.STAGEBIND_SSM_PATHS) ?? layer?.paths;
  if (!given && !paths) return paths;
  return { ...given, paths: paths || [], ...routeOf(given, env, layer) };
}

/** A variable that is set but empty means no paths. */
function pathsIn(variable: string | undefined): string[] | undefined {
  return variable?.split(/[,\s]+/).filter(Boolean);
}

/** How the values in SSM are reached. */
export function routeOf(given: SsmOptions | undefined, env: Variables, layer: Manifest | undefined): SsmOptions {
  const transport = choose('ssm.transport', given?.transport, env, layer?.transport);
  return {
    transport: toTransport(transport.value, transport.name),
    mirror: choose('mirror', given?.mirror, env, undefined).value,
  };
}

function isServer(): boolean {
  const { ECS_CONTAINER_METADATA_URI_V4, KUBERNETES_SERVICE_HOST, NODE_ENV } = process.env;
  return Boolean(ECS_CONTAINER_METADATA_URI_V4 || KUBERNETES_SERVICE_HOST) || NODE_ENV === 'production';
}

/** Without a `dir`, the files are the layer's. */
export function withLayer(options: EnvironmentOptions, layer: Manifest | undefined): LoaderOptions {
  if (options.dir !== undefined) return options;
  if (!layer) return { ...options, expectsLayer: isLambda() || isServer() };
  const { profiles, stage } = layer.files;
  if (options.profiles?.some((profile) => !profiles.includes(profile)) || options.name !== undefined) {
    const message = `the layer holds only the files of stage ${stage}; to read others, pass \`dir\` as well`;
    fail({ code: 'option', name: options.name === undefined ? 'profiles' : 'name', message });
  }
  return {
    ...options,
    files: layer.files,
    envPrefix: options.envPrefix ?? layer.envPrefix,
    localEnv: layer.local?.env,
  };
}

export const asksForOffline = ({ STAGEBIND_OFFLINE }: Variables): boolean => isOn(STAGEBIND_OFFLINE);

/** The options as a local run changes them. A deployed function never goes offline: it would serve the files alone. */
export function forLocalRun<T extends EnvironmentOptions>(options: T, layer: Manifest | undefined): T {
  const { offline, overrides } = layer?.local ?? {};
  const isOffline = offline || (asksForOffline(options.env ?? process.env) && !isLambda());
  return {
    ...options,
    ...(overrides && { overrides: { ...options.overrides, ...overrides } }),
    ...(isOffline && { ssm: false, sources: [] }),
  };
}

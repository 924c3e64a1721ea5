import type { LoaderOptions } from '../environment/loader.js';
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
import type { Manifest } from './manifest.js';

export interface Warning {
  readonly level: 'WARN';
  readonly event: 'stagebind.refresh-failed' | 'stagebind.listener-failed';
  readonly message: string;
  readonly stage?: string | undefined;
  /** The age of the config that is still being served. */
  readonly ageMs?: number;
  readonly retryInMs?: number;
  readonly issues?: readonly ConfigIssue[];
}

export interface Logger {
  warn(warning: Warning): void;
}

export interface RuntimeOptions extends EnvironmentOptions {
  /** How long a load is served, give or take 10%. Default: 60 s. `false` never refreshes; `0` does at every call. */
  readonly ttl?: Duration | false | undefined;
  /** How long past its TTL the last good config is served while refreshes fail. Default: for ever. */
  readonly maxStale?: Duration | undefined;
  /** Default: one line of JSON through `console.warn`. */
  readonly logger?: Logger | undefined;
}

export interface Settings {
  readonly loader: LoaderOptions;
  readonly ttl: number;
  readonly maxStale: number;
  readonly logger: Logger;
}

const DEFAULT_TTL = 60_000;
const CONSOLE: Logger = { warn: (warning) => console.warn(JSON.stringify(warning)) };

export function checkRuntimeOptions(options: RuntimeOptions): void {
  checkOptions(options, {
    ...ENVIRONMENT_OPTIONS,
    ttl: CHECKED_LATER,
    maxStale: CHECKED_LATER,
    logger: withMethod('warn'),
  });
}

/** An option wins over its `STAGEBIND_*` variable, and that over the layer's setting. */
export function settingsOf(options: RuntimeOptions, layer: Manifest | undefined): Settings {
  const env = options.env ?? process.env;
  const setting = <T>(key: string, option: T | undefined, built: T | undefined): [T | string | undefined, string] => {
    const variable = `STAGEBIND_${key.replace('.', '_').toUpperCase()}`;
    return option === undefined && env[variable] ? [env[variable], variable] : [option ?? built, key];
  };
  const [ttl = DEFAULT_TTL, ttlName] = setting('ttl', options.ttl, layer?.ttl);
  const [timeout = DEFAULT_TIMEOUT, timeoutName] = setting('timeout', options.timeout, layer?.timeout);
  const given = options.ssm || undefined;
  const transport = toTransport(...setting('ssm.transport', given?.transport, layer?.transport));
  const paths =
    given?.paths ??
    env.STAGEBIND_SSM_PATHS?.match(/[^,\s]+/g) ??
    (env.STAGEBIND_SSM_PATHS === undefined ? layer?.paths : []);
  const ssm =
    options.ssm === false || (paths === false && !given)
      ? false
      : (given ?? paths) && { ...given, paths: paths || [], transport };
  const { maxStale = layer?.maxStale ?? Infinity, logger = CONSOLE } = options;
  return {
    loader: { ...withLayer(options, layer), ssm, timeout: toTimeout(timeout, timeoutName) },
    ttl: toTtl(ttl, ttlName),
    maxStale: toMilliseconds(maxStale, 'maxStale'),
    logger,
  };
}

/** A layer's files stand in for a folder that nobody named. */
export function withLayer(options: EnvironmentOptions, layer: Manifest | undefined): LoaderOptions {
  if (!layer || options.dir !== undefined) return options;
  const { profiles, stage } = layer.files;
  if (options.profiles?.some((profile) => !profiles.includes(profile)) || options.name !== undefined) {
    const message = `the layer holds only the files of stage ${stage}; to read others, pass \`dir\` as well`;
    fail({ code: 'option', name: options.name === undefined ? 'profiles' : 'name', message });
  }
  return { ...options, files: layer.files, envPrefix: options.envPrefix ?? layer.envPrefix };
}

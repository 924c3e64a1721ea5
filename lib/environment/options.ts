import { fail } from '../errors/config-error.js';
import { isPlainObject, type Values } from '../formats/object.js';
import { nearest } from '../names/nearest.js';
import type { TransportName } from '../remote/aws/connection.js';
import type { SsmOptions } from '../remote/remote-reader.js';
import { parseDuration } from '../schemas/units.js';
import type { Variables } from '../sources/variables.js';
import type { PropertySource } from './custom-source.js';

/** Milliseconds, or text such as `30s`. */
export type Duration = number | string;

export interface EnvironmentOptions {
  /** The folder of the files. Default: the layer's files, or else `config`. */
  readonly dir?: string | undefined;
  /** The files' base name. Default: `application`. */
  readonly name?: string | undefined;
  /** The active profiles; the last wins. They replace `profiles.active`. */
  readonly profiles?: readonly string[] | undefined;
  /** Default: `process.env`. */
  readonly env?: Variables | undefined;
  /** With `SHOP`, `app.port` is set by `SHOP_APP_PORT` and not by `APP_PORT`. */
  readonly envPrefix?: string | undefined;
  /** Without it, or with `false`, SSM is not read. */
  readonly ssm?: SsmOptions | false | undefined;
  /** Your own sources; the last wins. */
  readonly sources?: readonly PropertySource[] | undefined;
  readonly defaults?: Values | undefined;
  readonly overrides?: Values | undefined;
  /** One limit for all requests and retries of a load. Default: 3 s. */
  readonly timeout?: Duration | undefined;
}

export const DEFAULT_TIMEOUT = 3000;
// setTimeout fires at once for anything longer.
const LONGEST_TIMEOUT = 2 ** 31 - 1;

type Check = readonly [expected: string, test: (value: unknown) => boolean];

const isText = (value: unknown) => typeof value === 'string';
const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);
const listOf = (test: (item: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(test);
const hasMethod = (name: string) => (value: unknown) => typeof Object(value)[name] === 'function';
const TEXT: Check = ['text', isText];
const TEXTS: Check = ['a list of texts', listOf(isText)];
const VALUES: Check = ['an object', isPlainObject];
export const CHECKED_LATER: Check = ['', () => true];
export const withMethod = (name: string): Check => [`an object with ${name}()`, hasMethod(name)];

export const ENVIRONMENT_OPTIONS: Record<keyof EnvironmentOptions, Check> = {
  dir: TEXT,
  name: TEXT,
  profiles: TEXTS,
  env: ['an object', isObject],
  envPrefix: TEXT,
  ssm: ['an object or false', (value) => value === false || isObject(value)],
  sources: ['a list of { name, load() }', listOf((source) => hasMethod('load')(source) && isText(Object(source).name))],
  defaults: VALUES,
  overrides: VALUES,
  timeout: CHECKED_LATER,
};

const SSM_OPTIONS: Record<keyof SsmOptions, Check> = {
  paths: TEXTS,
  client: withMethod('send'),
  transport: CHECKED_LATER,
  mirror: TEXT,
};

/** JavaScript callers have no compiler to catch a misspelled option. */
export function checkOptions(options: EnvironmentOptions, checks: Record<string, Check>): void {
  checkMembers(options, checks, '');
  if (options.ssm) checkMembers(options.ssm, SSM_OPTIONS, 'ssm.');
}

function checkMembers(options: object, checks: Record<string, Check>, prefix: string): void {
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const name = prefix + key;
    const check = Object.hasOwn(checks, key) ? checks[key] : undefined;
    if (!check) {
      const meant = nearest(key, Object.keys(checks), String);
      fail({ code: 'option', name, message: `is not an option${meant ? `; did you mean ${meant}?` : ''}` });
    }
    const [expected, test] = check;
    if (!test(value)) fail({ code: 'option', name, message: `must be ${expected}` });
  }
}

export function toMilliseconds(value: Duration, name: string): number {
  const milliseconds = typeof value === 'string' ? parseDuration(value) : value;
  if (typeof milliseconds === 'number' && milliseconds >= 0) return milliseconds;
  return fail({
    code: 'option',
    name,
    message: `${JSON.stringify(value)} is not a duration of zero or more (such as 500ms, 30s)`,
  });
}

export function toTtl(value: Duration | false, name: string): number {
  return value === false || /^(off|false)$/i.test(String(value)) ? Infinity : toMilliseconds(value, name);
}

export function toTimeout(value: Duration, name: string): number {
  const milliseconds = toMilliseconds(value, name);
  if (milliseconds === 0) fail({ code: 'option', name, message: 'must be more than zero' });
  return Math.min(milliseconds, LONGEST_TIMEOUT);
}

export function toTransport(value: string | undefined, name: string): TransportName | undefined {
  if (value === undefined || value === 'sdk' || value === 'lean') return value;
  return fail({ code: 'option', name, message: `${JSON.stringify(value)} is not sdk or lean` });
}

import { isPlainObject } from '../../lib/formats/object.js';
import type { DeclaredVariables, FunctionDefinition } from '../deployment/deployment.js';
import type { DeploymentFlags } from './flags.js';
import { Unresolved } from './serverless-variables.js';

/** The parts of a serverless file that concern stagebind. Any value in them may be `Unresolved`. */
export interface ServiceParts {
  /** What this run cannot do without, by its path in the file. */
  readonly required: Readonly<Record<string, unknown>>;
  readonly region: unknown;
  readonly awsProfile: unknown;
  readonly runtime: unknown;
  readonly settings: Record<string, unknown>;
  readonly environment: DeclaredVariables;
  readonly functions: Record<string, FunctionDefinition>;
}

export function serviceParts(file: { at(path: string): unknown }, flags: DeploymentFlags): ServiceParts {
  const custom = file.at('custom.stagebind');
  const settings = { ...recordOf(custom) };
  if (flags.dir !== undefined) settings.dir = flags.dir;
  if (flags.profiles) settings.profiles = flags.profiles;
  if (flags.ssmPath) settings.ssm = { ...recordOf(settings.ssm), paths: flags.ssmPath };
  // Only `push` needs the key, and it asks for --kms-key when only CloudFormation knows it.
  const { kmsKey: _, ...needed } = settings;

  const region = file.at('provider.region');
  const awsProfile = file.at('provider.profile');
  const environment = file.at('provider.environment');
  // `functions` may be a list of maps, each from a file of its own.
  const functionMaps = [file.at('functions')].flat();
  const definitions = Object.entries<unknown>(Object.assign({}, ...functionMaps.map(recordOf)));
  const wholes = [...functionMaps, ...definitions.flatMap(([, each]) => [each, Object(each).environment])];

  const required = {
    service: flags.service ?? file.at('service.name') ?? file.at('service'),
    'provider.stage': flags.stage ?? file.at('provider.stage') ?? 'dev',
    'provider.region': flags.offline || flags.region ? undefined : region,
    'provider.profile': flags.offline || flags.awsProfile ? undefined : awsProfile,
    'provider.environment': environment instanceof Unresolved ? environment : undefined,
    'custom.stagebind': custom instanceof Unresolved ? custom : needed,
    functions: wholes.filter((whole) => whole instanceof Unresolved),
  };
  return {
    required,
    region,
    awsProfile,
    runtime: file.at('provider.runtime'),
    settings,
    environment: recordOf(environment),
    functions: Object.fromEntries(definitions.map(([name, definition]) => [name, functionOf(recordOf(definition))])),
  };
}

function functionOf({ image, runtime, environment, stagebind }: Record<string, unknown>): FunctionDefinition {
  return {
    image,
    runtime: typeof runtime === 'string' ? runtime : undefined,
    environment: recordOf(environment),
    stagebind: recordOf(stagebind),
  };
}

function recordOf(value: unknown): Record<string, unknown> {
  return isPlainObject(value) ? value : {};
}

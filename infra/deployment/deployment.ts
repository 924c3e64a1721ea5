import { resolve } from 'node:path';
import { groupBy } from '../../lib/collections/groups.js';
import { fail } from '../../lib/errors/config-error.js';
import { defaultPath, normalizePath } from '../../lib/remote/ssm/location.js';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { listedConfigs } from '../../lib/runtime/preload.js';
import type { RuntimeOptions } from '../../lib/runtime/settings.js';
import type { Settings } from './settings.js';
import type { StackValue } from './stack-values.js';

/** Variables as a template declares them. An object or a `{{resolve:…}}` is known only to CloudFormation. */
export type DeclaredVariables = Readonly<Record<string, unknown>>;

export interface FunctionDefinition {
  readonly handler?: string;
  readonly image?: unknown;
  readonly runtime?: string;
  readonly timeout?: unknown;
  readonly vpc?: unknown;
  readonly environment?: DeclaredVariables;
  readonly stagebind?: { readonly configs?: readonly string[]; readonly preload?: boolean };
}

/** A function that has the layer. */
export interface Consumer {
  readonly name: string;
  readonly environment: DeclaredVariables;
  /** The configs that it uses, if not all. */
  readonly configs?: readonly string[] | undefined;
  /** Its own choice, which wins over the stage's. */
  readonly preload?: boolean | undefined;
  /** Lambda's limit in seconds, if it is known. */
  readonly timeout?: number | undefined;
  readonly isInVpc?: boolean | undefined;
}

/** A profile of `~/.aws`, or keys. With neither, the SDK finds the credentials. */
export interface AwsIdentity {
  readonly profile?: string;
  readonly credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string | undefined };
}

/** One stage of a service and its place in AWS. Each front end builds one, and all else works from it. */
export interface Deployment {
  /** The project's folder. */
  readonly root: string;
  readonly service: string;
  readonly stage: string;
  readonly region?: string | undefined;
  readonly identity?: AwsIdentity | undefined;
  readonly settings: Settings;
  /** No props of a construct can be laid over those settings, as is so in a serverless file. */
  readonly hasAllSettings?: boolean;
  /** The variables that every function has. */
  readonly environment: DeclaredVariables;
  readonly consumers: readonly Consumer[];
  /** The parameters and secrets that its own stack makes, and that may therefore not exist yet. */
  readonly stackValues?: readonly StackValue[] | undefined;
}

/** A function with no variables of its own. */
export const plainConsumer = ({ environment }: Deployment): Consumer => ({ name: '', environment });

/** Where another tool defines the functions, a plain one stands for them all. */
export const consumersOrPlain = (deployment: Deployment): readonly Consumer[] =>
  deployment.consumers.length > 0 ? deployment.consumers : [plainConsumer(deployment)];

/** The functions that bind alike, group by group. */
export const groupAlike = (consumers: readonly Consumer[]): [Consumer, ...Consumer[]][] => [
  ...groupBy(consumers, ({ environment, configs }) => JSON.stringify([environment, configs])).values(),
];

export const configDir = ({ root, settings }: Deployment): string => resolve(root, settings.dir ?? 'config');
export const moduleName = ({ settings }: Deployment): string => settings.module ?? 'app-config';

/** Where a stage's values are set. As in a function, what the schema module passes to `configure()` wins. */
export function addressesOf(
  { service, stage, settings }: Deployment,
  options: RuntimeOptions,
): Pick<Manifest, 'paths' | 'envPrefix'> {
  const built = settings.ssm !== false && (settings.ssm?.paths ?? [defaultPath(service, stage)]);
  const paths = options.ssm !== false && (options.ssm?.paths ?? built);
  return {
    paths: paths !== false && paths.map((path) => normalizePath(path)),
    envPrefix: options.envPrefix ?? settings.envPrefix,
  };
}

const SERVERLESS_TIMEOUT = 6;

export function consumersOf(
  functions: Readonly<Record<string, FunctionDefinition | null>>,
  provider: Pick<FunctionDefinition, 'runtime' | 'environment' | 'timeout' | 'vpc'>,
  settings: Settings,
): Consumer[] {
  const isNode = (name: string) => {
    const definition = functions[name];
    return Boolean(
      definition &&
        !definition.image &&
        String(definition.runtime ?? provider.runtime ?? 'nodejs').startsWith('nodejs'),
    );
  };
  const named = [...(settings.functions ?? []), ...(settings.configFunction ? [settings.configFunction.name] : [])];
  for (const name of named.filter((each) => !isNode(each))) {
    const message = `${JSON.stringify(name)} is not a Node.js function of this service that is deployed as a zip`;
    fail({ code: 'option', name: 'custom.stagebind', message });
  }
  return Object.keys(functions)
    .filter((name) => (settings.functions ? named.includes(name) : isNode(name)))
    .map((name) => {
      const { environment, stagebind, vpc = {}, timeout = provider.timeout } = functions[name] ?? {};
      return {
        ...consumerOf(name, { ...provider.environment, ...environment }, stagebind ?? {}),
        timeout: timeout === undefined ? SERVERLESS_TIMEOUT : Number(timeout) || undefined,
        // Once it has compiled a function, the framework leaves `{}` in both places.
        isInVpc: Boolean(vpc) && Object.keys({ ...Object(provider.vpc), ...Object(vpc) }).length > 0,
      };
    });
}

/** A function may list its configs in the variable that the preload reads, as one in a hand-written template does. */
export function consumerOf(
  name: string,
  environment: DeclaredVariables,
  { configs, preload }: Pick<Consumer, 'configs' | 'preload'>,
): Consumer {
  return { name, environment, configs: configs ?? listedConfigs(splitVariables(environment).known), preload };
}

export const isDynamicReference = (value: unknown): boolean => JSON.stringify(value).includes('{{resolve:');

export function splitVariables(declared: DeclaredVariables): { known: Record<string, string>; deferred: string[] } {
  const entries = Object.entries(declared).filter(([, value]) => value !== null && value !== undefined);
  const isDeferred = (value: unknown) => typeof value === 'object' || isDynamicReference(value);
  return {
    known: Object.fromEntries(entries.flatMap(([name, value]) => (isDeferred(value) ? [] : [[name, String(value)]]))),
    deferred: entries.flatMap(([name, value]) => (isDeferred(value) ? name : [])),
  };
}

/** The same variables, with `{}` for each that only CloudFormation knows. That counts as set, and refers to nothing. */
export function withoutReferences(variables: DeclaredVariables): DeclaredVariables {
  const { known, deferred } = splitVariables(variables);
  return { ...known, ...Object.fromEntries(deferred.map((name) => [name, {}])) };
}

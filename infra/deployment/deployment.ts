import { resolve } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { defaultPath, normalizePath } from '../../lib/remote/ssm/location.js';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { listedConfigs } from '../../lib/runtime/preload.js';
import type { RuntimeOptions } from '../../lib/runtime/settings.js';
import type { Settings } from './settings.js';

/** Variables as a template declares them. Anything but text, a number or a boolean is known only to CloudFormation. */
export type DeclaredVariables = Readonly<Record<string, unknown>>;

export interface FunctionDefinition {
  readonly handler?: string;
  readonly image?: unknown;
  readonly runtime?: string;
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
  /** The variables that every function has. */
  readonly environment: DeclaredVariables;
  readonly consumers: readonly Consumer[];
}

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

export function consumersOf(
  functions: Readonly<Record<string, FunctionDefinition | null>>,
  provider: { readonly runtime?: string; readonly environment?: DeclaredVariables },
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
    .map((name) =>
      consumerOf(name, { ...provider.environment, ...functions[name]?.environment }, functions[name]?.stagebind ?? {}),
    );
}

/** A function may list its configs in the variable that the preload reads, as one in a hand-written template does. */
export function consumerOf(
  name: string,
  environment: DeclaredVariables,
  { configs, preload }: Pick<Consumer, 'configs' | 'preload'>,
): Consumer {
  return { name, environment, configs: configs ?? listedConfigs(splitVariables(environment).known), preload };
}

export function splitVariables(declared: DeclaredVariables): { known: Record<string, string>; deferred: string[] } {
  const entries = Object.entries(declared).filter(([, value]) => value !== null && value !== undefined);
  return {
    known: Object.fromEntries(
      entries.flatMap(([name, value]) => (typeof value === 'object' ? [] : [[name, String(value)]])),
    ),
    deferred: entries.flatMap(([name, value]) => (typeof value === 'object' ? name : [])),
  };
}

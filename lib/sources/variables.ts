import type { Property } from '../formats/property.js';
import type { Source } from './source.js';

export type Variables = Readonly<Record<string, string | undefined>>;

// The JSON variables are hidden as a whole because any of their members may be a secret field.
const SECRET_VARIABLE =
  /^(AWS_(ACCESS_KEY(_ID)?|SECRET(_ACCESS)?_KEY|\w+_TOKEN)|(\w+_)?(STAGEBIND|SPRING)_APPLICATION_JSON)$/i;

const CREDENTIAL =
  /^AWS_(ACCESS_KEY(_ID)?|SECRET(_ACCESS)?_KEY|(SESSION|SECURITY|LAMBDA_METADATA)_TOKEN|CONTAINER_(AUTHORIZATION|CREDENTIALS)_\w+)$/i;

export interface VariableSources {
  /** The variables that somebody set. */
  readonly chosen: Source;
  readonly credentials: Source;
  /** `PATH`, `TZ` and the like, while they hold the platform's values. */
  readonly platform: Source;
}

export function normalizeEnvPrefix(prefix: string | undefined): string {
  return prefix ? `${prefix.toUpperCase().replace(/[-.]/g, '_').replace(/_+$/, '')}_` : '';
}

/** `deferred` names variables that are set, but whose values are not known before deployment. */
export function variableSources(
  variables: Variables,
  prefix: string,
  deferred: readonly string[] = [],
): VariableSources {
  const property = (name: string, text: string): Property => ({
    path: [name],
    text,
    origin: `variable ${name}`,
    literal: true,
    secret: SECRET_VARIABLE.test(name),
  });
  const properties = deferred.map((name): Property => ({ ...property(name, '(set at deployment)'), deferred: true }));
  for (const [name, text] of Object.entries(variables)) {
    if (text !== undefined) properties.push(property(name, String(text)));
  }
  const groups: Record<keyof VariableSources, Property[]> = { chosen: [], credentials: [], platform: [] };
  for (const each of properties) groups[groupOf(each)].push(each);
  const common = { variableNames: true, variablePrefix: prefix };
  return {
    chosen: { ...common, kind: 'variables', properties: groups.chosen },
    credentials: { ...common, kind: 'variables', properties: groups.credentials, fieldsOnly: true },
    platform: { ...common, kind: 'platform', properties: groups.platform, fieldsOnly: true },
  };
}

function groupOf({ path, text }: Property): keyof VariableSources {
  const name = String(path[0]);
  if (CREDENTIAL.test(name)) return 'credentials';
  return isPlatformVariable(name, text) ? 'platform' : 'chosen';
}

/** What Lambda's Node runtimes set, under names that a config may well use for something else. */
export const PLATFORM_VALUES = {
  PATH: '/var/lang/bin:/usr/local/bin:/usr/bin/:/bin:/opt/bin',
  PWD: '/var/task',
  LANG: 'en_US.UTF-8',
  TZ: ':UTC',
  SHLVL: '0',
  NODE_PATH: '/opt/nodejs/node_modules:/var/runtime/node_modules:/var/runtime:/var/task',
  LD_LIBRARY_PATH: '/var/lang/lib:/lib64:/usr/lib64:/var/runtime:/var/runtime/lib:/var/task:/var/task/lib:/opt/lib',
};

// The region is not among these: `aws.region` is what AWS_REGION is meant to set.
const RESERVED = [
  /^LAMBDA_(TASK_ROOT|RUNTIME_DIR)$/,
  /^AWS_(EXECUTION_ENV|XRAY_DAEMON_ADDRESS|XRAY_CONTEXT_MISSING)$/,
  /^AWS_LAMBDA_FUNCTION_(NAME|VERSION|MEMORY_SIZE)$/,
  /^AWS_LAMBDA_LOG_(GROUP_NAME|STREAM_NAME|FORMAT|LEVEL)$/,
  /^AWS_LAMBDA_(INITIALIZATION_TYPE|RUNTIME_API|METADATA_API)$/,
];

/**
 * Whether a variable holds what the platform gave it, and not something that a person chose. A shell's search path
 * and working folder count too, so that a local run binds as the function will.
 */
export function isPlatformVariable(name: string, text: string): boolean {
  switch (name) {
    case 'PATH':
    case 'Path':
      return /(^|:)\/usr\/bin\/?(:|$)|\\system32(;|$)/i.test(text);
    case 'PWD':
      return text === PLATFORM_VALUES.PWD || text === process.cwd();
    case 'LANG':
    case 'TZ':
      return text === PLATFORM_VALUES[name];
    case 'SHLVL':
      return true;
    // These differ from one runtime to the next.
    case 'NODE_PATH':
    case 'LD_LIBRARY_PATH':
    case 'NODE_EXTRA_CA_CERTS':
      return /(^|:)\/(var\/(runtime|lang)|opt\/nodejs)\b/.test(text);
    default:
      return RESERVED.some((names) => names.test(name));
  }
}

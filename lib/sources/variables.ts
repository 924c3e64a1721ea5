import type { Property } from '../formats/property.js';
import { isPlatformVariable } from './platform.js';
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

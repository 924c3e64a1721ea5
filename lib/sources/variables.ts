import type { Property } from '../formats/property.js';
import type { Source } from './source.js';

export type Variables = Readonly<Record<string, string | undefined>>;

// The JSON variables are hidden as a whole because any of their members may be a secret field.
const SECRET_VARIABLE =
  /^(AWS_(ACCESS_KEY(_ID)?|SECRET(_ACCESS)?_KEY|\w+_TOKEN)|(\w+_)?(STAGEBIND|SPRING)_APPLICATION_JSON)$/i;

export function normalizeEnvPrefix(prefix: string | undefined): string {
  return prefix ? `${prefix.toUpperCase().replace(/[-.]/g, '_').replace(/_+$/, '')}_` : '';
}

/** `deferred` names variables that are set, but whose values are not known before deployment. */
export function variablesSource(variables: Variables, prefix: string, deferred: readonly string[] = []): Source {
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
  return { kind: 'variables', properties, variableNames: true, variablePrefix: prefix };
}

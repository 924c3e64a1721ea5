import { ConfigError, fail, messageOf } from '../errors/config-error.js';
import { flattenObject, isPlainObject, type Values } from '../formats/object.js';
import { type Deadline, TIMED_OUT } from '../remote/session.js';
import type { Source } from '../sources/source.js';
import type { Environment } from './environment.js';

export interface SourceContext {
  /** The chain without the user's own sources. */
  readonly environment: Environment;
  /** Aborts at the load's deadline. */
  readonly signal: AbortSignal;
}

/**
 * A source of your own. It is loaded again at every refresh.
 *
 * @example
 * const flags: PropertySource = {
 *   name: 'flags',
 *   load: async ({ environment, signal }) => (await fetch(environment.resolve('${flags.url}'), { signal })).json(),
 * };
 */
export interface PropertySource {
  /** Shown as the origin of its values. */
  readonly name: string;
  /** Its values are secret and literal, like those of a SecureString. */
  readonly secret?: boolean;
  load(context: SourceContext): Values | undefined | Promise<Values | undefined>;
}

export async function loadCustomSource(
  source: PropertySource,
  environment: Environment,
  deadline: Deadline,
  scrub: (message: string) => string,
): Promise<Source> {
  const { name, secret } = source;
  let values: unknown;
  try {
    values = (await deadline.run((signal) => source.load({ environment, signal }))) ?? {};
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    let message = secret
      ? 'failed; its message is withheld, as it may hold a secret'
      : `failed: ${scrub(messageOf(error))}`;
    if (error === TIMED_OUT) message = `timed out after ${deadline.timeout} ms`;
    fail({ code: 'unavailable', name, message: `the source ${message}` });
  }
  if (!isPlainObject(values) && !(values instanceof Map))
    fail({ code: 'option', name, message: 'load() must return an object' });
  const properties = flattenObject(values, `source ${name}`);
  return {
    kind: 'custom',
    properties: secret ? properties.map((property) => ({ ...property, secret, literal: true })) : properties,
  };
}

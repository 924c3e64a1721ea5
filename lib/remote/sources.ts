import { isFormat } from '../formats/formats.js';
import type { RemoteLocation, RemoteSource } from './remote-source.js';
import { secretsManager } from './secrets-manager/source.js';
import { parameterStore } from './ssm/source.js';

export const REMOTE_SOURCES: Record<RemoteLocation['kind'], RemoteSource> = {
  path: parameterStore,
  secret: secretsManager,
};

type Kind = RemoteLocation['kind'];

export const REMOTE_SCHEMES = Object.values(REMOTE_SOURCES).map(({ scheme }) => scheme);

export function kindOfScheme(scheme: string): Kind | undefined {
  return (Object.keys(REMOTE_SOURCES) as Kind[]).find((kind) => REMOTE_SOURCES[kind].scheme === scheme);
}

/** Reads what follows the scheme of an import: `NAME?prefix=app.&extension=yaml`, or `NAME?as=app.key`. */
export function parseRemoteTarget(
  kind: Kind,
  target: string,
  reject: (message: string) => never,
): Pick<RemoteLocation, 'kind' | 'name' | 'prefix' | 'format' | 'as'> {
  const [name = '', ...written] = target.split(/[?&]/);
  const options: Record<string, string> = {};
  for (const option of written) {
    const [, key = '', value = ''] =
      /^(prefix|extension|as)=(.*)$/.exec(option) ?? reject('takes only ?prefix=, ?extension= and ?as=');
    options[key] = value;
  }
  const { prefix, extension, as } = options;
  // A name that holds a variable is checked once a function has filled it in.
  const ofName = name.includes('${') ? undefined : REMOTE_SOURCES[kind].checkName(name);
  const message = ofName ?? (as === undefined ? undefined : checkAs(as, name, options));
  if (message) return reject(message);
  const format = extension?.toLowerCase();
  if (format !== undefined && !isFormat(format)) return reject('?extension= must be yaml, json, properties or env');
  return { kind, name, prefix, format, as };
}

function checkAs(as: string, name: string, options: object): string | undefined {
  if (Object.keys(options).length > 1) return '?as= takes a value whole, so it goes with no ?prefix= or ?extension=';
  if (name.endsWith('/')) return '?as= names one value, and this is a path; use ?prefix= for a path';
  return /^[\w-]+(\.[\w-]+|\[[^[\]]+\])*$/.test(as) ? undefined : '?as= needs a name, such as API_KEY or app.api-key';
}

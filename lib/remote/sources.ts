import { type Format, isFormat } from '../formats/formats.js';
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

/** Reads what follows the scheme of an import: `NAME?prefix=app.&extension=yaml`. */
export function parseRemoteTarget(
  kind: Kind,
  target: string,
  reject: (message: string) => never,
): Pick<RemoteLocation, 'kind' | 'name' | 'prefix' | 'format'> {
  const [name = '', ...options] = target.split(/[?&]/);
  let prefix: string | undefined;
  let format: Format | undefined;
  for (const option of options) {
    const [, key, value = ''] =
      /^(prefix|extension)=(.*)$/.exec(option) ?? reject('takes only ?prefix= and ?extension=');
    if (key === 'prefix') prefix = value;
    else format = documentFormat(value.toLowerCase()) ?? reject('?extension= must be yaml, json or properties');
  }
  const message = REMOTE_SOURCES[kind].checkName(name);
  return message ? reject(message) : { kind, name, prefix, format };
}

function documentFormat(extension: string): Format | undefined {
  return isFormat(extension) && extension !== 'env' ? extension : undefined;
}

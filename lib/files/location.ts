import { fail } from '../errors/config-error.js';
import { type Format, formatOf, isFormat } from '../formats/formats.js';
import type { Setting } from '../profiles/control-keys.js';
import { isParameterName, normalizePath, type SsmLocation } from '../remote/ssm/location.js';

export interface FileLocation {
  readonly kind: 'file';
  readonly path: string;
  /** Absent for a folder. */
  readonly format?: Format | undefined;
  /** Spring's `classpath:` is the config folder; its `file:` is tried there and then in the project's root. */
  readonly base: 'importer' | 'config' | 'project';
  readonly optional: boolean;
  readonly origin: string | undefined;
}

export type Location = FileLocation | SsmLocation;

/** The locations that one item of `config.import` names. `a;b` names several. */
export function parseImport({ text, origin }: Setting): Location[] {
  const [, outerOptional, outerScheme = '', group = ''] = /^(optional:)?(aws-\w+:)?(.*)$/s.exec(text) ?? [];
  return group.split(';').flatMap((part) => {
    const [, ownOptional, ownScheme, target = ''] = /^(optional:)?([a-z][\w*-]+:)?(.*)$/s.exec(part.trim()) ?? [];
    const optional = Boolean(ownOptional ?? (outerScheme || group.startsWith(part) ? outerOptional : undefined));
    const reject = (message: string) => fail({ code: 'import', name: text, message, origin });
    const scheme = ownScheme === 'arn:' ? outerScheme : (ownScheme ?? outerScheme);
    if (ownScheme === 'arn:') return reject('import by name; an ARN cannot be read through SSM');
    if (scheme === 'aws-parameterstore:' || scheme === 'aws-secretsmanager:') {
      return parseSsmImport(scheme === 'aws-parameterstore:' ? 'path' : 'secret', target, { optional, origin }, reject);
    }
    const base = { '': 'importer', 'classpath:': 'config', 'file:': 'project' }[scheme] as
      | FileLocation['base']
      | undefined;
    if (!base || target.includes('*')) {
      return optional ? [] : reject('only files, folders, aws-parameterstore: and aws-secretsmanager: can be imported');
    }
    if (target === '') return [];
    const [, path = '', hint] = /^(.*?)(?:\[(?:\.|extension=\.?)(\w+)\])?$/s.exec(target) ?? [];
    const format = hint === undefined ? formatOf(path) : isFormat(hint) ? hint : undefined;
    if (!format && !path.endsWith('/')) {
      return optional ? [] : reject('has no known format: end a folder with /, or add a hint such as [.yml]');
    }
    return { kind: 'file', path, format, base, optional, origin };
  });
}

function parseSsmImport(
  kind: SsmLocation['kind'],
  target: string,
  common: Pick<SsmLocation, 'optional' | 'origin'>,
  reject: (message: string) => never,
): SsmLocation {
  const [name = '', ...options] = target.split(/[?&]/);
  let prefix: string | undefined;
  let format: Format | undefined;
  for (const option of options) {
    const [, key, value = ''] =
      /^(prefix|extension)=(.*)$/.exec(option) ?? reject('takes only ?prefix= and ?extension=');
    const extension = value.toLowerCase();
    if (key === 'prefix') prefix = value;
    else
      format =
        isFormat(extension) && extension !== 'env' ? extension : reject('?extension= must be yaml, json or properties');
  }
  if (kind === 'path') return { kind, name: normalizePath(name, common.origin), prefix, format, ...common };
  if (!isParameterName(name.replace(/[+=@!]/g, '-'))) reject('is not the name of a secret');
  return { kind, name, prefix, format, ...common };
}

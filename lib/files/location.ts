import { fail } from '../errors/config-error.js';
import { type Format, formatOf, isFormat } from '../formats/formats.js';
import type { Setting } from '../profiles/control-keys.js';
import type { RemoteLocation } from '../remote/remote-source.js';
import { kindOfScheme, parseRemoteTarget, REMOTE_SCHEMES } from '../remote/sources.js';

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

export type Location = FileLocation | RemoteLocation;

/** One location as it is written: `optional:` `classpath:` `db.yml`. */
interface Spelling {
  readonly optional: boolean;
  readonly scheme: string;
  readonly target: string;
}

const BASES = new Map<string, FileLocation['base']>([
  ['', 'importer'],
  ['classpath:', 'config'],
  ['file:', 'project'],
]);

/** The locations that one item of `config.import` names. `a;b` names several. */
export function parseImport({ text, origin }: Setting): Location[] {
  const reject = (message: string) => fail({ code: 'import', name: text, message, origin });
  return spellingsIn(text).flatMap(({ optional, scheme, target }): Location | [] => {
    const kind = kindOfScheme(scheme);
    if (kind) return { ...parseRemoteTarget(kind, target, reject), optional, origin };
    if (target.startsWith('arn:')) return reject(`put ${REMOTE_SCHEMES.join(' or ')} before an ARN`);

    const base = BASES.get(scheme);
    if (!base || target.includes('*')) {
      return optional ? [] : reject(`only files, folders, ${REMOTE_SCHEMES.join(' and ')} can be imported`);
    }
    if (target === '') return [];
    const { path, format } = parseFileTarget(target);
    if (!format && !path.endsWith('/')) {
      return optional ? [] : reject('has no known format: end a folder with /, or add a hint such as [.yml]');
    }
    return { kind: 'file', path, format, base, optional, origin };
  });
}

/** An AWS scheme at the start, and an `optional:` before it, hold for all the parts. Otherwise each has its own. */
function spellingsIn(text: string): Spelling[] {
  const [, leadingOptional, sharedScheme = '', parts = ''] = /^(optional:)?(aws-\w+:)?(.*)$/s.exec(text) ?? [];
  return parts.split(';').map((part, index) => {
    const [, ownOptional, ownScheme, target = ''] =
      /^(optional:)?((?!arn:)[a-z][\w*-]+:)?(.*)$/s.exec(part.trim()) ?? [];
    const followsLeadingOptional = leadingOptional && (sharedScheme || index === 0);
    return { optional: Boolean(ownOptional || followsLeadingOptional), scheme: ownScheme ?? sharedScheme, target };
  });
}

/** `settings[.yml]` and `settings[extension=yml]` give a format that the name does not. */
function parseFileTarget(target: string): Pick<FileLocation, 'path' | 'format'> {
  const [, path = '', hint] = /^(.*?)(?:\[(?:\.|extension=\.?)(\w+)\])?$/s.exec(target) ?? [];
  const extension = hint?.toLowerCase();
  if (extension === undefined) return { path, format: formatOf(path) };
  return { path, format: isFormat(extension) ? extension : undefined };
}

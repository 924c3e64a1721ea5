import { attempt, type Chain } from '../chain/chain.js';
import { valuesUnder } from '../chain/cursor.js';
import { PlaceholderError } from '../chain/resolver.js';
import { escapePlaceholders, parseTemplate } from '../chain/template.js';
import { fail, issuesOf } from '../errors/config-error.js';
import { type Format, formatOf, isFormat } from '../formats/formats.js';
import type { Property } from '../formats/property.js';
import { isVariableName } from '../names/property-name.js';
import { controlCursor, controlList, type Setting } from '../profiles/control-keys.js';
import type { RemoteLocation } from '../remote/remote-source.js';
import { kindOfScheme, parseRemoteTarget, REMOTE_SCHEMES } from '../remote/sources.js';
import type { Source } from '../sources/source.js';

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

const KEY = 'config.import';

/** An `optional:` import that names nothing, because one of its placeholders is not set. */
export interface SkippedImport extends Setting {
  readonly unset: string;
}

/** The locations that the highest of these sources imports. It adds to `skipped`. */
export function importsIn(sources: readonly Source[], chainOf: () => Chain, skipped: SkippedImport[]): Location[] {
  const [place] = controlCursor(sources, KEY);
  if (!place) return [];
  const chain = chainOf();
  const variables: Record<string, string | null> = {};
  const kept = new Map(valuesUnder(place.node).map((item) => [item, keepVariables(item, chain, variables)]));
  if (Object.keys(variables).length === 0) return locationsIn(sources, chain, skipped);

  const source = { ...place.source, properties: place.source.properties.map((each) => kept.get(each) ?? each) };
  return locationsIn([source], chain, skipped).map((location) => {
    if (location.kind === 'file') return location;
    const inName = Object.entries(variables).filter(([name]) => location.name.includes(`\${${name}}`));
    return inName.length > 0 ? { ...location, variables: Object.fromEntries(inName) } : location;
  });
}

// Text that ends inside the name of an AWS location, whose scheme is its own or that of the first part of `a;b`.
const IN_AWS_NAME = /(^|[,;])\s*(optional:)?aws-\w+:([^,]*;(?!\s*(optional:)?(file|classpath):))?[^,;?]*$/;

/** Escapes each `${VARIABLE}` in the name of an AWS location, since a function may set it. It adds to `variables`. */
function keepVariables(item: Property, chain: Chain, variables: Record<string, string | null>): Property {
  if (item.literal) return item;
  let before = '';
  const parts = parseTemplate(item.text).map((part) => {
    if (typeof part === 'string') {
      before += part;
      return escapePlaceholders(part);
    }
    if (!isVariableName(part.name) || part.encodes || !IN_AWS_NAME.test(before)) return part.source;
    const value = attempt(() => chain.resolver.resolve({ ...item, text: part.source }).text) ?? null;
    // Such a value is more than a name: it lists locations, or gives options.
    if (value && /[,;?&]/.test(value)) return part.source;
    variables[part.name] = value;
    return `\\\${${part.name}}`;
  });
  return { ...item, text: parts.join('') };
}

function locationsIn(sources: readonly Source[], chain: Chain, skipped: SkippedImport[]): Location[] {
  try {
    return controlList(sources, KEY, chain)?.flatMap(parseImport) ?? [];
  } catch (error) {
    if (issuesOf(error).some(({ code }) => code !== 'placeholder')) throw error;
    // `optional:file:${user.home}/mine.yml` names no file where nothing sets user.home.
    const resolvable = (item: Property): Setting[] => {
      try {
        return [{ text: chain.resolver.resolve(item).text, origin: item.origin }];
      } catch (cause) {
        if (!(cause instanceof PlaceholderError && cause.reason === 'unset' && item.text.startsWith('optional:')))
          throw error;
        skipped.push({ text: item.text, origin: item.origin, unset: cause.placeholder.name });
        return [];
      }
    };
    const [place] = controlCursor(sources, KEY);
    return (place ? valuesUnder(place.node) : []).flatMap(itemsOf).flatMap(resolvable).flatMap(parseImport);
  }
}

/** Splits at the commas outside placeholders. */
function itemsOf(property: Property): Property[] {
  const marked = parseTemplate(property.text).map((part) =>
    typeof part === 'string' ? escapePlaceholders(part).replaceAll(',', '\0') : part.source,
  );
  return marked
    .join('')
    .split('\0')
    .map((text) => ({ ...property, text: text.trim() }));
}

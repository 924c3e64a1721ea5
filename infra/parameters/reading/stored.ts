import { attempt } from '../../../lib/chain/chain.js';
import { groupBy } from '../../../lib/collections/groups.js';
import type { Snapshot } from '../../../lib/environment/snapshot.js';
import type { Property } from '../../../lib/formats/property.js';
import { type Segment, writtenName } from '../../../lib/names/property-name.js';
import { PACKED_FOLDER, PACKED_VERSION, type PackedValue, parsePacked } from '../../../lib/remote/ssm/packed.js';
import { pathOfParameter } from '../../../lib/remote/ssm/source.js';
import { variableSources } from '../../../lib/sources/variables.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, addressOf, hasCompoundKey, idOf, type Piece, piecesOf, takesKeys } from './address.js';
import { type Readers, referencedIn } from './readers.js';

/** One value under a stage's path. A name may have several: in two spellings, or both packed and single. */
export interface StoredValue extends Address {
  readonly written: readonly Segment[];
  readonly text: string;
  /** The parameter that is, or holds, the value. */
  readonly parameter: Parameter;
  readonly packed: boolean;
  /** It is stored as a SecureString, and so has no placeholders. */
  readonly secure: boolean;
  /** It is secure, or a `secret()` field reads it. */
  readonly secret: boolean;
  /** Its name is spelled as a variable's: `DB_HOST` for `db.host`. */
  readonly flat: boolean;
  /** Another value of the path wins over it. */
  readonly shadowed: boolean;
  /** The values inside its text. */
  readonly pieces: readonly Piece[];
  /** A placeholder reads it. */
  readonly referenced: boolean;
  /** A field or a placeholder reads its name. */
  readonly isRead: boolean;
}

const BY_NAME = new Intl.Collator('en', { numeric: true });

export const isFromPath = ({ origin }: Property, path: string): boolean => origin.startsWith(`SSM ${path}`);

/** Highest first: single parameters, then the packed documents from last to first. */
export async function storedValues(parameters: readonly Parameter[], readers: Readers): Promise<StoredValue[]> {
  const { path, definitions } = readers;
  const view = await readers.ownView(parameters);
  const snapshot = await readers.snapshot(parameters);
  const properties = snapshot.chain.sources.flatMap((source) => source.properties);
  const secrets = new Set(properties.filter((property) => holdsSecret(property, snapshot)).map(keyOf));
  const referenced = new Set([...referencedIn(snapshot)].map(keyOf));
  const boundNames = new Map([...view.boundNames()].map(([property, name]) => [keyOf(property), name]));

  const describe = (parameter: Parameter, [written, text]: PackedValue): StoredValue => {
    const key = keyOf({ origin: `SSM ${parameter.Name}`, path: written });
    const asSpelled = addressOf(written, definitions);
    const boundName = asSpelled.shape && !hasCompoundKey(written) ? undefined : boundNames.get(key);
    const bound = boundName === undefined ? undefined : addressOf([boundName], definitions);
    const flat = bound !== undefined && bound.id !== asSpelled.id && !asSpelled.shape;
    const address = flat || hasCompoundKey(written) ? (bound ?? asSpelled) : asSpelled;
    // Texts that hold keys merge, so none of them shadows another whole.
    const winner = takesKeys(address) ? undefined : view.winnerAt(address);
    const secure = parameter.Type === 'SecureString';
    return {
      ...address,
      written,
      text,
      parameter,
      packed: isPacked(parameter, path),
      secure,
      secret: secure || secrets.has(key),
      flat,
      shadowed: winner !== undefined && isFromPath(winner, path) && keyOf(winner) !== key,
      pieces: piecesOf({ ...address, text }, definitions),
      referenced: referenced.has(key),
      isRead: address.shape !== undefined || boundNames.has(key) || referenced.has(key),
    };
  };

  return parameters
    .toSorted((a, b) => Number(isPacked(a, path)) - Number(isPacked(b, path)) || (a.Name < b.Name ? 1 : -1))
    .flatMap((parameter) => valuesIn(parameter, path).map((value) => describe(parameter, value)));
}

/** The stored copies of each name, the one that wins first. */
export function copiesById(stored: readonly StoredValue[]): Map<string, [StoredValue, ...StoredValue[]]> {
  const winnersFirst = stored.toSorted((a, b) => Number(a.shadowed) - Number(b.shadowed));
  return groupBy(winnersFirst, ({ id }) => id);
}

/** The winning copy of each name, in order of name. Items that another form of their list shadows are left out. */
export function effectiveValues(stored: readonly StoredValue[]): StoredValue[] {
  const winners = [...copiesById(stored).values()].map(([winner]) => winner);
  const effective = winners.filter(({ shadowed, listId }) => !(shadowed && listId !== undefined));
  return effective.sort((a, b) => BY_NAME.compare(a.id, b.id));
}

export const isPacked = ({ Name }: Parameter, path: string): boolean => Name.startsWith(path + PACKED_FOLDER);

export function valuesIn(parameter: Parameter, path: string): PackedValue[] {
  const { Name, Value } = parameter;
  return isPacked(parameter, path) ? parsePacked(Value, Name) : [[pathOfParameter(Name.slice(path.length)), Value]];
}

/** Tells which stored value a property of a chain is. */
const keyOf = ({ origin, path }: Pick<Property, 'origin' | 'path'>) => `${origin} ${idOf(path)}`;

/** A packed document that someone has spoiled. One of a later format is not: it only needs a later stagebind. */
export function isDamaged(parameter: Parameter, path: string): boolean {
  const isLaterFormat = attempt(() => JSON.parse(parameter.Value).stagebind > PACKED_VERSION);
  return !isLaterFormat && attempt(() => valuesIn(parameter, path)) === undefined;
}

/** Whether a value of a chain must be kept as a SecureString, and out of what `pull` prints. */
export function holdsSecret(property: Property, { secrecy, chain }: Snapshot): boolean {
  const isEmptyCollection = property.text === '[]' || property.text === '{}';
  return (
    !isEmptyCollection &&
    (secrecy.isSecretAsWritten(property) || [property, ...chain.linesIn(property)].some(hasCredentialName))
  );
}

/** `AWS_SECRET_ACCESS_KEY` and its kin are secret as variables, and no less so once they are stored. */
function hasCredentialName({ path }: Property): boolean {
  const sources = Object.values(variableSources({ [writtenName(path)]: 'any' }, ''));
  return sources.some(({ properties }) => properties.some(({ secret }: Property) => secret));
}

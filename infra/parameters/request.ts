// What each command asks of the planner.

import { attempt } from '../../lib/chain/chain.js';
import { fail } from '../../lib/errors/config-error.js';
import type { Property } from '../../lib/formats/property.js';
import { writtenName } from '../../lib/names/property-name.js';
import { withoutLocks } from '../../lib/remote/ssm/lock.js';
import type { Source } from '../../lib/sources/source.js';
import type { Parameter } from '../aws/parameter-path.js';
import { idOf, isInList, isWithin, liesUnder, listPathOf } from './reading/address.js';
import type { Readers } from './reading/readers.js';
import { effectiveValues, holdsSecret, isFromPath, type StoredValue, storedValues } from './reading/stored.js';
import { isAdvancedSize } from './rules.js';
import { blankedSecrets, withKeptSecrets } from './wanted/kept-secrets.js';
import { valuesOfFile } from './wanted/values-file.js';
import { alignWithStored, asStored, issueFor, needsSecureCopy, throwIfAny, type WantedValue } from './wanted/wanted.js';

export interface RequestOptions {
  readonly packed?: boolean | undefined;
  readonly prune?: boolean | undefined;
  readonly advanced?: boolean | undefined;
}

/** What a path is to hold. It is asked again if the path changes before the push has its turn. */
export interface Request extends RequestOptions {
  /** The ids under which all that is not wanted is deleted, as `prune` does for the whole path. */
  readonly clears?: readonly string[];
  /** A packed document that cannot be read is deleted, rather than an error. */
  readonly discardsDamaged?: boolean;
  readonly mayBeInvalid?: boolean;
  wanted(parameters: readonly Parameter[], stored: readonly StoredValue[]): Promise<WantedValue[]>;
}

/** Asks for the values of a file. Its lists replace the stored ones. */
export function fileRequest(documents: readonly Source[], readers: Readers, options: RequestOptions): Request {
  return requestFor(readers, options, async (parameters, stored) =>
    alignWithStored(await valuesOfFile(documents, parameters, readers), stored),
  );
}

/** Asks for single values. One inside a list changes that value alone. */
export function setRequest(documents: readonly Source[], readers: Readers, options: RequestOptions): Request {
  return requestFor(readers, options, async (parameters, stored) => {
    const values = alignWithStored(await valuesOfFile(documents, parameters, readers), stored);
    if (values.length < documents.flatMap(({ properties }) => properties).length)
      fail({ code: 'option', name: 'set', message: 'has two spellings of one name or list, and one would be lost' });
    const view = await readers.ownView(parameters);
    const listElsewhere = (value: WantedValue) => {
      const path = listPathOf(value);
      const winner = view.winnerAt({ ...value, path, id: idOf(path) });
      if (!winner || isFromPath(winner, readers.path) || winner.type === 'list') return [];
      const message = `would hide the rest of ${writtenName(path)}, which comes from ${winner.origin}`;
      return issueFor(value, message, 'a list comes whole from one place: set it as one text, or push a file');
    };
    throwIfAny(values.filter(isInList).flatMap(listElsewhere));
    const hasItems = ({ listId }: WantedValue) => stored.some((old) => old.listId === listId && old.text !== '[]');
    return values.map((value) => ({ ...value, editsList: isInList(value) && hasItems(value) }));
  });
}

/** Asks for values that another path holds, each in the form that it has there. */
export function copyRequest(values: readonly StoredValue[], readers: Readers, options: RequestOptions): Request {
  return requestFor(readers, options, async () => values.map(wantedAgain));
}

/** Makes secrets of the values that reach a secret field, and fills in the stored secrets that lists leave out. */
function requestFor(readers: Readers, options: RequestOptions, given: Request['wanted']): Request {
  const { packed, prune = false, advanced } = options;
  return {
    packed,
    prune,
    advanced,
    async wanted(parameters, stored) {
      const properties = new Map((await given(parameters, stored)).map((value) => [value, asProperty(value)]));
      const pushed = await readers.snapshot(parameters, [{ kind: 'ssm', properties: [...properties.values()] }]);
      // A name that no field reads in the file may reach a secret field once it is a parameter's.
      const marked = [...properties].map(([value, property]) => {
        const secret = value.secret || holdsSecret(property, pushed);
        return { ...value, secret: value.restores ? needsSecureCopy({ ...value.restores, secret }) : secret };
      });
      if (!prune) throwIfAny(blankedSecrets(marked, stored));
      const resolve = (text: string) => attempt(() => pushed.resolve(text)) ?? text;
      return withKeptSecrets(marked, stored, { definitions: readers.definitions, prune, resolve });
    },
  };
}

const asProperty = ({ written, text, origin, literal }: WantedValue): Property => ({
  path: written,
  text,
  origin,
  literal,
});

/** Asks that nothing be stored under these ids. */
export const unsetRequest = (ids: readonly string[]): Request => ({ clears: ids, wanted: async () => [] });

export const EMPTYING: Request = { prune: true, discardsDamaged: true, mayBeInvalid: true, wanted: async () => [] };

/** Asks for the values that the path had when it held `earlier`, and for no others. With `only`, for those under it. */
export async function restoreRequest(earlier: readonly Parameter[], readers: Readers, only?: string): Promise<Request> {
  const parameters = withoutLocks(earlier).filter(({ Name }) => Name.startsWith(readers.path));
  const values = effectiveValues(await storedValues(parameters, readers)).map(wantedAgain);
  const advanced = parameters.some(({ Value }) => isAdvancedSize(Value));
  if (only === undefined) return { prune: true, discardsDamaged: true, advanced, wanted: async () => values };
  const chosen = values
    .filter((value) => liesUnder(value, only))
    .map((value) => ({ ...value, editsList: value.listId !== undefined && !isWithin(value.listId, only) }));
  return { clears: [only], advanced, wanted: async () => chosen };
}

const wantedAgain = (value: StoredValue): WantedValue => ({
  ...asStored(value, value, `SSM ${value.parameter.Name}`),
  written: value.written,
  secret: needsSecureCopy(value),
  // It is stored in clear already, so a plan may show it.
  isRead: true,
  restores: value,
});

import { ConfigError, type ConfigIssue } from '../../../lib/errors/config-error.js';
import { relaxed, type Segment, writtenName } from '../../../lib/names/property-name.js';
import { type Address, idOf } from '../reading/address.js';
import type { StoredValue } from '../reading/stored.js';

/** One value that the path is to yield. */
export interface WantedValue extends Address {
  /** The name to give it if it is new. */
  readonly written: readonly Segment[];
  readonly text: string;
  /** `${` in it is text. */
  readonly literal: boolean;
  readonly secret: boolean;
  /** It is secret because a placeholder puts it into a secret field. */
  readonly ingredient?: boolean | undefined;
  readonly fromVariable?: boolean | undefined;
  readonly origin: string;
  /** What a null, number or boolean of the file binds to. SSM holds only text, which may bind to something else. */
  readonly meant?: { readonly value: unknown } | undefined;
  /** It is a stored secret that the file did not repeat. `moved` means that it is stored under another name now. */
  readonly kept?: 'in place' | 'moved' | undefined;
  /** The stored value of an earlier state that it brings back. */
  readonly restores?: StoredValue | undefined;
}

/** Wants a stored value again, at `address`. */
export function asStored(value: Pick<StoredValue, 'text' | 'secure'>, address: Address, origin: string): WantedValue {
  const { path, id, listId, shape } = address;
  const { text, secure } = value;
  return { path, id, listId, shape, written: path, text, literal: secure, secret: secure, origin };
}

/** A secret that was stored as a String is not written as one again, unless it needs to be for its placeholders. */
export function needsSecureCopy({ secure, secret, text }: Pick<StoredValue, 'secure' | 'secret' | 'text'>): boolean {
  return secure || (secret && !text.includes('${'));
}

export function refusal(
  { path, origin }: Pick<WantedValue, 'path' | 'origin'>,
  message: string,
  ...hints: string[]
): ConfigIssue {
  return { code: 'invalid', name: writtenName(path), message, origin, hints };
}

export function refuse(issues: readonly ConfigIssue[]): void {
  if (issues.length > 0) throw new ConfigError(issues);
}

/** Where no schema has a name of the file, a stored value can still show what the name means. */
export function alignWithStored(wanted: readonly WantedValue[], stored: readonly StoredValue[]): WantedValue[] {
  const ids = new Set(wanted.map(({ id }) => id));
  const bySpelling = new Map(stored.map((value) => [idOf(value.written), value]));
  // Placeholders find a name in any spelling, so a second spelling would not replace the first for them.
  const referenced = stored.filter(({ referenced, shape, id }) => referenced && !shape && !ids.has(id));
  const byRelaxedName = new Map(referenced.map((value) => [relaxed(value.id), value]));
  return wanted.map((value) => {
    const twin = value.shape ? undefined : (bySpelling.get(value.id) ?? byRelaxedName.get(relaxed(value.id)));
    if (!twin || twin.id === value.id || ids.has(twin.id)) return value;
    const { path, id, listId, shape, written } = twin;
    return { ...value, path, id, listId, shape, written, secret: value.secret || twin.secret };
  });
}

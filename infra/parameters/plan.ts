import { escapePlaceholders, solePlaceholder } from '../../lib/chain/template.js';
import { ConfigError, type ConfigIssue } from '../../lib/errors/config-error.js';
import { writtenName } from '../../lib/names/property-name.js';
import { PACKED_FOLDER } from '../../lib/remote/ssm/packed.js';
import { MASK } from '../../lib/schemas/secret-value.js';
import type { Parameter } from '../aws/parameter-path.js';
import { idOf } from './address.js';
import { fitsAlone, type PackedEntry, pack } from './packing.js';
import { ADVANCED_BYTES, nameFault, STANDARD_BYTES, valueFault } from './rules.js';
import type { StoredValue } from './stored.js';
import type { WantedValue } from './wanted.js';

export interface PlanOptions {
  readonly packed?: boolean | undefined;
  readonly prune?: boolean | undefined;
  readonly advanced?: boolean | undefined;
}

/** What happens to one value. It holds no text, so it is safe to show. */
export interface Change {
  readonly action: 'create' | 'update' | 'pack' | 'delete';
  readonly name: string;
  /** Absent for a packed value. */
  readonly parameter: string | undefined;
  readonly secure: boolean;
}

export interface Plan {
  readonly changes: Change[];
  readonly unchanged: number;
  /** In the order to carry them out: all puts, then the deletes. */
  readonly puts: Parameter[];
  readonly deletes: string[];
  /** Secrets with `${` in them, which is stored as text. */
  readonly literalPlaceholders: string[];
}

/** Works out the writes that make `path` hold the wanted values. Throws if SSM would refuse any. */
export function planPush(
  path: string,
  wanted: readonly WantedValue[],
  stored: readonly StoredValue[],
  options: PlanOptions,
): Plan {
  return new Planner(path, stored, options).plan(wanted);
}

class Planner {
  readonly #path: string;
  readonly #stored: readonly StoredValue[];
  readonly #options: PlanOptions;
  readonly #mostBytes: number;
  readonly #issues: ConfigIssue[] = [];
  readonly #changes: Change[] = [];
  readonly #puts: Parameter[] = [];
  readonly #literalPlaceholders: string[] = [];
  /** What each stored value turns into in the packed documents, or nothing if it goes. */
  readonly #replaced = new Map<StoredValue, PackedEntry | undefined>();
  readonly #newlyPacked: PackedEntry[] = [];
  #unchanged = 0;

  constructor(path: string, stored: readonly StoredValue[], options: PlanOptions) {
    this.#path = path;
    this.#stored = stored;
    this.#options = options;
    this.#mostBytes = options.advanced ? ADVANCED_BYTES : STANDARD_BYTES;
  }

  plan(wanted: readonly WantedValue[]): Plan {
    const byId = new Map<string, StoredValue[]>();
    for (const value of this.#stored) byId.set(value.id, [...(byId.get(value.id) ?? []), value]);
    for (const value of wanted) this.#set(value, byId.get(value.id) ?? []);
    this.#removeOthers(wanted);
    const documents = this.#repack();
    if (this.#issues.length > 0) throw new ConfigError(this.#issues);
    // Highest index first, so that a reader never meets a list with a gap.
    const singles = [...this.#replaced.keys()].filter(({ packed }) => !packed).map(({ parameter }) => parameter.Name);
    singles.sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
    const puts = [...documents.puts, ...this.#puts];
    return {
      changes: this.#changes,
      unchanged: this.#unchanged,
      puts,
      deletes: [...singles, ...documents.deletes],
      literalPlaceholders: this.#literalPlaceholders,
    };
  }

  #refuse({ path, origin }: WantedValue, message: string, hint: string): void {
    this.#issues.push({ code: 'invalid', name: writtenName(path), message, origin, hints: [hint] });
  }

  #set(value: WantedValue, existing: readonly StoredValue[]): void {
    const [winner] = existing;
    const wasSecure = existing.some(({ secure }) => secure);
    if (value.text === MASK) {
      if (winner) this.#unchanged++;
      else
        this.#refuse(
          value,
          `${MASK} stands for a stored secret, but none is stored here`,
          'write the secret, or pull with --reveal',
        );
      return;
    }
    // A reference holds no secret, and works only in a String.
    const reference =
      value.literal || (wasSecure && winner?.text === value.text) ? undefined : solePlaceholder(value.text);
    const secure = wasSecure || (value.secret && (!reference || Boolean(reference.fallback)));
    if (secure && reference) {
      this.#refuse(
        value,
        'is a placeholder, which a SecureString would hold as plain text',
        'write the secret itself, or keep the placeholder in a bundled file',
      );
      return;
    }
    const text = value.literal && !secure ? escapePlaceholders(value.text) : value.text;
    const isSame = (other: StoredValue) => other.text === text && other.secure === secure;
    const name = writtenName(value.path);
    if (secure && !value.literal && text.includes('${') && !(winner && isSame(winner)))
      this.#literalPlaceholders.push(name);

    if (this.#options.packed || winner?.packed) {
      if (winner?.packed && existing.length === 1 && isSame(winner)) return void this.#unchanged++;
      this.#setPacked(value, { path: value.path, text, secure, home: undefined }, existing);
      this.#changes.push({
        action: !winner ? 'create' : isSame(winner) ? 'pack' : 'update',
        name,
        parameter: undefined,
        secure,
      });
      return;
    }
    // Two spellings of one name are both updated, since either may win.
    const outdated = winner ? existing.filter((other) => !other.packed && !isSame(other)) : [undefined];
    if (outdated.length === 0) this.#unchanged++;
    for (const old of outdated) {
      const Name = old?.parameter.Name ?? this.#path + value.path.join('/');
      this.#checkSingle(value, Name, text);
      this.#puts.push({ Name, Value: text, Type: secure ? 'SecureString' : (old?.parameter.Type ?? 'String') });
      this.#changes.push({ action: old ? 'update' : 'create', name, parameter: Name, secure });
    }
  }

  #checkSingle(value: WantedValue, name: string, text: string): void {
    const badName = name.startsWith(this.#path + PACKED_FOLDER)
      ? { message: `cannot start with ${PACKED_FOLDER}` }
      : nameFault(name);
    const badValue = valueFault(text, this.#mostBytes);
    if (badName) this.#refuse(value, `an SSM name ${badName.message}`, 'rename it, or push with --packed');
    else if (badValue)
      this.#refuse(
        value,
        `an SSM value ${badValue}`,
        badValue.includes('larger') ? SIZE_HINT : 'leave it out, or push with --packed',
      );
  }

  #setPacked(value: WantedValue, entry: PackedEntry, existing: readonly StoredValue[]): void {
    if (!fitsAlone(entry, this.#mostBytes))
      this.#refuse(value, `does not fit in a packed document of ${this.#mostBytes} bytes`, SIZE_HINT);
    const slot = existing.find(({ packed, secure }) => packed && secure === entry.secure);
    for (const old of existing)
      this.#replaced.set(old, old === slot ? { ...entry, home: slot.parameter.Name } : undefined);
    if (!slot) this.#newlyPacked.push(entry);
  }

  #removeOthers(wanted: readonly WantedValue[]): void {
    const ids = new Set(wanted.map(({ id }) => id));
    const lists = new Set(wanted.flatMap(({ listId }) => listId ?? []));
    const parents = new Set(wanted.flatMap(({ path }) => path.map((_, depth) => idOf(path.slice(0, depth)))));
    for (const value of this.#stored) {
      if (ids.has(value.id)) continue;
      const inReplacedList = lists.has(value.listId ?? value.id);
      // A file seldom repeats the secrets of the items that it keeps.
      const item = value.path.findLastIndex((segment) => typeof segment === 'number');
      const isKeptSecret =
        value.secure && item >= 0 && item < value.path.length - 1 && parents.has(idOf(value.path.slice(0, item + 1)));
      if (!this.#options.prune && (!inReplacedList || isKeptSecret)) continue;
      this.#replaced.set(value, undefined);
      this.#changes.push({
        action: 'delete',
        name: writtenName(value.path),
        parameter: value.packed ? undefined : value.parameter.Name,
        secure: value.secure,
      });
    }
  }

  #repack(): { puts: Parameter[]; deletes: string[] } {
    const packed = this.#stored.filter((value) => value.packed);
    if (this.#newlyPacked.length === 0 && !packed.some((value) => this.#replaced.has(value)))
      return { puts: [], deletes: [] };
    const kept = packed.flatMap((value) => {
      const { written: path, text, secure, parameter } = value;
      return this.#replaced.has(value)
        ? (this.#replaced.get(value) ?? [])
        : { path, text, secure, home: parameter.Name };
    });
    const before = new Map(packed.map(({ parameter }) => [parameter.Name, parameter.Value]));
    const documents = pack(this.#path, [...kept, ...this.#newlyPacked], this.#mostBytes);
    const puts = documents
      .filter(({ name, text }) => before.get(name) !== text)
      .sort((a, b) => Number(b.gains) - Number(a.gains) || Number(before.has(a.name)) - Number(before.has(b.name)))
      .map(({ name, text, secure }) => ({ Name: name, Value: text, Type: secure ? 'SecureString' : 'String' }));
    for (const { Name, Value } of puts) {
      const fault = nameFault(Name)?.message ?? valueFault(Value, this.#mostBytes);
      if (fault && this.#issues.length === 0) this.#issues.push({ code: 'invalid', name: Name, message: fault });
    }
    return {
      puts,
      deletes: [...before.keys()].filter((name) => !documents.some((document) => document.name === name)),
    };
  }
}

const SIZE_HINT = '--advanced allows 8 KB, at a monthly charge for each such parameter';

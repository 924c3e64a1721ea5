import { Advisor } from '../binding/advisor.js';
import { ChainBinder } from '../binding/binder.js';
import { hasIssues, type Reading } from '../binding/reading.js';
import { Report } from '../binding/report.js';
import { Secrecy } from '../binding/secrecy.js';
import { type Shape, TEXT } from '../binding/shape.js';
import type { Chain } from '../chain/chain.js';
import { type Cursor, descend, rootOf } from '../chain/cursor.js';
import { ConfigError } from '../errors/config-error.js';
import { parseName } from '../names/property-name.js';
import type { Source } from '../sources/source.js';

/** One item of a control key, such as one import. */
export interface Setting {
  readonly text: string;
  readonly origin: string | undefined;
}

const LIST: Shape = { kind: 'list', rest: () => TEXT };

/** A control key under `stagebind.` and under `spring.`, in the order of the sources. */
export function controlCursor(sources: readonly Source[], key: string): Cursor {
  const names = [parseName(`stagebind.${key}`), parseName(`spring.${key}`)];
  return sources.flatMap((source) => names.flatMap((name) => descend([rootOf(source)], name)));
}

/** The list that `sources` give a control key, if any does. `chain` resolves its placeholders. */
export function controlList(sources: readonly Source[], key: string, chain: Chain): Setting[] | undefined {
  return listAt(controlCursor(sources, key), key, chain);
}

export function listAt(cursor: Cursor, key: string, chain: Chain): Setting[] | undefined {
  // One source's two prefixes are alternatives, not halves of one list.
  for (const place of cursor) {
    const reading = read([place], key, LIST, chain);
    if (reading.isSet) return itemsOf(reading);
  }
  return undefined;
}

export function controlGroups(sources: readonly Source[], chain: Chain): Map<string, Setting[]> {
  const key = 'profiles.group';
  const { children = [] } = read(controlCursor(sources, key), key, { kind: 'map', value: () => LIST }, chain);
  return new Map([...children].map(([group, members]) => [group, itemsOf(members)]));
}

function read(cursor: Cursor, key: string, shape: Shape, chain: Chain): Reading {
  const reading = new ChainBinder(chain).read(key, shape, cursor);
  if (!hasIssues(reading)) return reading;
  const { issues } = new Report(reading, { ok: true, value: undefined }, new Secrecy(chain), new Advisor(chain, {}));
  throw new ConfigError(issues);
}

function itemsOf({ children }: Reading): Setting[] {
  const items = [...(children?.values() ?? [])].map(({ text = '', property }) => ({
    text: text.trim(),
    origin: property?.origin,
  }));
  return items.filter(({ text }) => text !== '');
}

// Whether an import can reach a config is judged by names alone, so that it is known before the import is loaded.
import type { Chain } from '../chain/chain.js';
import { valuesAt, valuesUnder } from '../chain/cursor.js';
import { placeholdersIn } from '../chain/template.js';
import type { Property } from '../formats/property.js';
import { parseName, relaxed } from '../names/property-name.js';
import type { Reading } from './reading.js';

/** Where an import puts its values. With neither member, that may be anywhere. */
export interface ImportTarget {
  readonly prefix?: string | undefined;
  readonly as?: string | undefined;
}

/** Every name that a config may take a value from: its fields, and what their placeholders name. */
export function namesRead(root: Reading, chain: Chain): string[] {
  const [names, values]: [string[], Property[]] = [[], []];
  const visit = ({ name, shape, cursor, children }: Reading): void => {
    // Which parts anything else has depends on the values.
    if (shape.kind === 'object' && !shape.rest && children?.size) {
      values.push(...valuesAt(cursor));
      children.forEach(visit);
    } else {
      names.push(name);
      for (const { node } of cursor) valuesUnder(node, values);
    }
  };
  visit(root);
  return [...names, ...namesInPlaceholders(values, chain)];
}

export function namesInPlaceholders(values: readonly Property[], chain: Chain): string[] {
  const names = new Set<string>();
  const holders = new Set(values);
  // The loop also visits what it adds.
  for (const { literal, text } of holders) {
    for (const placeholder of literal ? [] : placeholdersIn(text)) {
      // `${db.${region}.host}` may be anything under `db`.
      const name = placeholder.name.replace(/[.[]?[^.[]*\$\{.*/s, '');
      if (names.has(name) || name.startsWith('random.')) continue;
      names.add(name);
      for (const { node } of chain.findForPlaceholder(name)) for (const value of valuesUnder(node)) holders.add(value);
    }
  }
  return [...names];
}

/** Whether an import could set this name, a part of it, or the text that holds it. */
export function maySet({ prefix = '', as }: ImportTarget, name: string): boolean {
  const target = (as ?? prefix).replace(/\.$/, '');
  // `DB_HOST` is also `db.host`.
  const [targetStarts, nameStarts] = [startsOf(target.replaceAll('_', '.')), startsOf(name)];
  const [wholeTarget = '', wholeName = ''] = [targetStarts.at(-1), nameStarts.at(-1)];
  if (!wholeTarget || !wholeName || targetStarts.includes(wholeName)) return true;
  const endsInsideKey = as === undefined && !prefix.endsWith('.');
  return endsInsideKey ? wholeName.startsWith(wholeTarget) : nameStarts.includes(wholeTarget);
}

/** `app.db-host` gives `app` and `appdbhost`. */
function startsOf(name: string): string[] {
  const keys = parseName(name).map(({ text }) => relaxed(text).replaceAll('.', ''));
  return keys.map((_, last) => keys.slice(0, last + 1).join(''));
}

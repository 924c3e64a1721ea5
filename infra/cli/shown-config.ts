import { maySet } from '../../lib/binding/names-read.js';
import type { Reading } from '../../lib/binding/reading.js';
import type { LocatedIssue } from '../../lib/binding/report.js';
import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { type Json, jsonForm } from '../../lib/serving/json-form.js';
import { type Leaf, leavesOf } from '../../lib/serving/leaves.js';
import { type Awaited, remedyFor } from '../check/awaited-values.js';
import { describeSupplier, type StageView } from './stage-view.js';

/** A value as a command shows it. One with no `leaf` comes only from a function's variables, or with the deploy. */
export interface ShownValue {
  readonly name: string;
  readonly leaf?: Leaf | undefined;
  /** Who sets it once it is deployed, where that is someone else. */
  readonly note?: string | undefined;
}

export interface ShownConfig {
  /** Each config as JSON, by its export name. */
  readonly config: Record<string, Json>;
  readonly values: ShownValue[];
}

/** Binds the view's configs. It throws if one is invalid, but not for a value that something else will supply. */
export function showConfig(view: StageView): ShownConfig {
  const { stage, snapshot } = view;
  const issues = new Map<string, ConfigIssue>();
  const values = new Map<string, ShownValue>();

  /** Where a config does not bind as a whole, its parts still may. */
  const show = (reading: Reading, { value, located } = snapshot.validate(reading)): Json | undefined => {
    const { name, children } = reading;
    if (located.length === 0) {
      for (const leaf of leavesOf(reading, value, snapshot.secrecy))
        values.set(leaf.name, { name: leaf.name, leaf, note: noteOn(leaf.name, view) });
      return value === undefined ? undefined : jsonForm(value, reading, snapshot.secrecy);
    }
    if (!children?.size || snapshot.secrecy.hides(reading)) {
      values.set(name, { name, note: located.map((each) => excuseFor(each, view)).find(Boolean) });
      return undefined;
    }
    const members = [...children].map(([key, child]) => [key, show(child)] as const);
    if (Array.isArray(reading.value)) return members.map(([, member]) => member ?? null);
    return Object.fromEntries(members.flatMap(([key, member]) => (member === undefined ? [] : [[key, member]])));
  };

  const config = [...stage.definitions].map(([name, definition]) => {
    const root = snapshot.read(definition);
    const validation = snapshot.validate(root);
    // Configs that overlap find the same issue.
    for (const { issue } of validation.located.filter((each) => !excuseFor(each, view)))
      issues.set(JSON.stringify(issue), issue);
    return [name, issues.size > 0 ? null : (show(root, validation) ?? null)];
  });
  if (issues.size > 0) throw snapshot.error([...issues.values()]);
  for (const name of view.suppliers.keys()) if (!values.has(name)) values.set(name, { name, note: noteOn(name, view) });
  return { config: Object.fromEntries(config), values: [...values.values()] };
}

/** Who sets a value once it is deployed, where that is not what the view shows. */
export function noteOn(name: string, { suppliers, awaited, snapshot }: StageView): string | undefined {
  const supplier = suppliers.get(name);
  if (supplier) return describeSupplier(supplier);
  // What the stack has made by now has been read, as any other value.
  const isRead = ({ name: source }: Awaited) =>
    snapshot.chain.sources.some(
      ({ kind, properties }) => kind === 'ssm' && properties.some(({ origin }) => origin.includes(source)),
    );
  const source = awaited.find((each) => (each.prefix || each.as) && maySet(each, name) && !isRead(each));
  return source && `may be set at deployment, from ${source.name}`;
}

/** Says who will supply what an issue misses, if anyone will. */
function excuseFor(located: LocatedIssue, view: StageView): string | undefined {
  if (!located.open) return undefined;
  const supplied = [...view.suppliers.keys()].find((name) => maySet({ prefix: `${name}.` }, located.reading.name));
  if (supplied !== undefined) return noteOn(supplied, view);
  const remedy = remedyFor(located, view.awaited);
  return remedy && `set at deployment, from ${remedy.name}`;
}

export const showValue = ({ value, secret }: Pick<Leaf, 'value' | 'secret'>): string =>
  secret ? String(value) : JSON.stringify(value);

import { sameValue } from '../../../lib/binding/bound-values.js';
import { printable } from '../../../lib/errors/config-error.js';
import type { Context, Exit } from '../context.js';
import { print, printJson, say, table } from '../output.js';
import { type ShownValue, showConfig, showValue } from '../shown-config.js';
import { viewOf } from '../stage-view.js';

export async function diff(context: Context, from: string, to: string): Exit {
  const valuesIn = async (name: string) => {
    const { values } = showConfig(await viewOf(context, await context.stage(context.deployment(name))));
    return new Map(values.map((value) => [value.name, value]));
  };
  const [left, right] = [await valuesIn(from), await valuesIn(to)];
  const pairs = [...new Set([...left.keys(), ...right.keys()])].map((name) => ({
    name,
    sides: [left.get(name), right.get(name)] as const,
  }));
  const different = pairs.filter(({ sides }) => !areSame(...sides));
  // Once deployed, these may differ though they are the same here, or the other way round.
  const uncompared = pairs.filter(({ sides }) => sides.some((side) => side?.note));

  if (context.flags.json) {
    const differences = different.map(({ name, sides: [a, b] }) => ({ name, from: asJson(a), to: asJson(b) }));
    printJson({
      from,
      to,
      differences,
      uncompared: uncompared.length > 0 ? uncompared.map(({ name }) => name) : undefined,
    });
    return 0;
  }
  if (different.length > 0)
    print(table([['', from, to], ...different.map(({ name, sides }) => [name, ...sides.map(cell)])]));
  else say(`${from} and ${to} bind the same values${uncompared.length > 0 ? ', as far as they are known here' : ''}`);
  for (const { name, sides } of uncompared)
    say(printable(`Not compared in full: ${name} (${sides[0]?.note ?? sides[1]?.note})`));
  return 0;
}

function areSame(first: ShownValue | undefined, second: ShownValue | undefined): boolean {
  const [a, b] = [first?.leaf, second?.leaf];
  if (!a || !b) return !a && !b && first?.note === second?.note;
  return a.secret || b.secret ? sameValue(a.reading.value, b.reading.value) : sameValue(a.value, b.value);
}

function asJson(side: ShownValue | undefined): object | undefined {
  const { leaf, note } = side ?? {};
  return side && { value: leaf?.value, origin: leaf?.origin ?? note, secret: leaf?.secret ?? false };
}

const cell = (side: ShownValue | undefined) => (side?.leaf ? showValue(side.leaf) : `(${side?.note ?? 'not set'})`);

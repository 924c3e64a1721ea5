import { sameValue } from '../../../lib/binding/bound-values.js';
import type { Leaf } from '../../../lib/serving/leaves.js';
import { bindStage, type Context, type Exit, showValue } from '../context.js';
import { print, printJson, say, table } from '../output.js';

export async function diff(context: Context, from: string, to: string): Exit {
  const leavesIn = async (name: string) => {
    const { stage, snapshot } = await context.load(name);
    return new Map(bindStage(stage, snapshot).leaves.map((leaf) => [leaf.name, leaf]));
  };
  const [left, right] = [await leavesIn(from), await leavesIn(to)];
  const differences = [...new Set([...left.keys(), ...right.keys()])].flatMap((name) => {
    const [a, b] = [left.get(name), right.get(name)];
    const secret = Boolean(a?.secret || b?.secret);
    if (a && b && (secret ? sameValue(a.reading.value, b.reading.value) : sameValue(a.value, b.value))) return [];
    const side = (leaf: Leaf | undefined) => leaf && { value: leaf.value, origin: leaf.origin, secret: leaf.secret };
    return { name, from: side(a), to: side(b) };
  });
  if (context.flags.json) printJson({ from, to, differences });
  else if (differences.length === 0) say(`${from} and ${to} bind the same values`);
  else {
    const cell = (side: Pick<Leaf, 'value' | 'secret'> | undefined) => (side ? showValue(side) : '(not set)');
    print(table([['', from, to], ...differences.map((each) => [each.name, cell(each.from), cell(each.to)])]));
  }
  return 0;
}

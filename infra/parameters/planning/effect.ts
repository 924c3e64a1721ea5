import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, isInside } from '../reading/address.js';
import { takesKeys } from '../reading/pieces.js';
import type { Readers } from '../reading/readers.js';
import { isFromPath } from '../reading/stored.js';
import type { View } from '../reading/view.js';
import type { Target } from '../wanted/targets.js';
import { refusal } from '../wanted/wanted.js';
import type { Warning } from './warnings.js';

/** Asks the binder whether the path will yield the targets, and whether functions will then get them. */
export async function effectOf(
  targets: readonly Target[],
  after: readonly Parameter[],
  own: View,
  readers: Readers,
): Promise<{ issues: ConfigIssue[]; warnings: Warning[] }> {
  const { path } = readers;
  const pushed = targets.filter(({ kept, restores }) => kept !== 'in place' && !restores?.shadowed);

  /** What wins over a target, unless that is the target itself or a value of the same file around or inside it. */
  const rivalOf = (target: Target, view: View): Property | undefined => {
    const isPushed = (winner: Property) =>
      isFromPath(winner, path) &&
      (winner.text === target.text || targets.some((other) => other.text === winner.text && overlap(other, target)));
    const names = takesKeys(target) ? target.pieces : [target];
    return names.map((name) => view.winnerAt(name)).find((winner) => winner && !isPushed(winner));
  };

  const issues = pushed.flatMap((target) => {
    const rival = rivalOf(target, own);
    if (!rival) return nullIssue(target, own);
    return refusal(target, `would have no effect, because ${rival.origin} wins over it`, 'change or delete that value');
  });
  const shadows = (await readers.functionViews(after)).flatMap(({ functions, view }) =>
    pushed.flatMap((target) => shadowWarning(target, rivalOf(target, view), functions)),
  );
  return { issues, warnings: shadows };
}

const overlap = (a: Address, b: Address) => isInside(a.id, b.id) || isInside(b.id, a.id);

function nullIssue(target: Target, view: View): ConfigIssue[] {
  if (target.meant?.value !== null || view.readingAt(target.id)?.value === null) return [];
  const hint = 'set it to null in a bundled file, and delete any value that SSM has for it';
  return [refusal(target, 'is null, but SSM holds only text, and no text gives this field null', hint)];
}

function shadowWarning({ path }: Target, rival: Property | undefined, functions: readonly string[]): Warning[] {
  if (!rival) return [];
  const hints = functions.length > 0 ? [`in function ${functions.join(', ')}`] : [];
  return [{ name: writtenName(path), message: `is shadowed by ${rival.origin}, which wins over this path`, hints }];
}

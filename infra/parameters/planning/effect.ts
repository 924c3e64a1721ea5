import { sameValue } from '../../../lib/binding/bound-values.js';
import type { ConfigIssue, Diagnostic } from '../../../lib/errors/config-error.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { type Address, isInside, isItemIndex, type Piece, takesKeys } from '../reading/address.js';
import type { Readers, View } from '../reading/readers.js';
import { isFromPath, type StoredValue } from '../reading/stored.js';
import { issueFor, type Target } from '../wanted/wanted.js';

/** Asks the binder whether the path will yield the targets, and whether functions will then get them. */
export async function effectOf(
  targets: readonly Target[],
  after: readonly Parameter[],
  own: View,
  readers: Readers,
): Promise<{ issues: ConfigIssue[]; warnings: Diagnostic[]; shadowedForAll: Set<Target> }> {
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
    if (!rival) return [...nullIssue(target, own), ...splitKeyIssue(target, own)];
    return issueFor(
      target,
      `would have no effect, because ${rival.origin} wins over it`,
      target.editsList ? 'set that whole text instead' : 'change or delete that value',
    );
  });
  const views = await readers.functionViews(after);
  const warnings = views.flatMap(({ functions, view }) =>
    pushed.flatMap((target) => shadowWarning(target, rivalOf(target, view), functions)),
  );
  const shadowedForAll = new Set(pushed.filter((target) => views.every(({ view }) => rivalOf(target, view))));
  return { issues, warnings, shadowedForAll };
}

const overlap = (a: Address, b: Address) => isInside(a.id, b.id) || isInside(b.id, a.id);

function nullIssue(target: Target, view: View): ConfigIssue[] {
  const meant = target.meant?.value;
  if (!(target.isNull || meant === null) || sameValue(view.readingAt(target.id)?.value, meant)) return [];
  const hint = 'set it to null in a bundled file, and delete any value that SSM has for it';
  const outcome = meant === null ? 'gives this field null' : 'does here what null does';
  return [issueFor(target, `is null, but SSM holds only text, and no text ${outcome}`, hint)];
}

function splitKeyIssue(target: Target, view: View): ConfigIssue[] {
  const name = view.readingAt(target.id)?.name;
  if (!target.keyedAs || !name || name === target.keyedAs) return [];
  const stored = target.copies[0]?.parameter.Name;
  const hint = stored
    ? `remove it from ${stored}, with a push --prune that leaves it out`
    : 'write the map as one JSON text';
  return [issueFor(target, `would be read back as ${name}, with its key cut in another place`, hint)];
}

function shadowWarning({ path }: Target, rival: Property | undefined, functions: readonly string[]): Diagnostic[] {
  if (!rival) return [];
  const hints = functions.length > 0 ? [`in function ${functions.join(', ')}`] : [];
  return [{ name: writtenName(path), message: `is shadowed by ${rival.origin}, which wins over this path`, hints }];
}

const isYielded = (piece: Piece, view: View) => view.winnerAt(piece)?.origin.startsWith('SSM ') === true;

/** A text replaces a stored text whole. Finds the keys that go with it, though nobody asked to prune them. */
export function droppedKeys(
  targets: readonly Target[],
  after: View,
): { issues: ConfigIssue[]; warnings: Diagnostic[] } {
  const issues: ConfigIssue[] = [];
  const warnings: Diagnostic[] = [];
  for (const target of targets.filter(takesKeys)) {
    const [old] = target.copies;
    if (!old || old.text === target.text) continue;
    const keys = old.pieces.filter(({ path }) => !path.slice(target.path.length).some(isItemIndex));
    const isGone = (key: Piece) => !target.pieces.some(({ id }) => id === key.id) && !isYielded(key, after);
    const dropped = keys.filter(isGone);
    // They are not named, because the keys of a secret text may be secret.
    if (dropped.some(({ shape }) => shape?.secret)) {
      const hints = [
        'write the secret into the text, or write the parts that change as keys of their own',
        '--prune lets it go',
      ];
      issues.push(issueFor(target, 'would replace a stored text that has a secret which this one lacks', ...hints));
    } else if (dropped.length > 0) {
      const message = `replaces the stored text whole, and lacks ${dropped.length} of its keys`;
      warnings.push({ name: writtenName(target.path), message });
    }
  }
  return { issues, warnings };
}

/** A map written as `a:1, b:2` is not read while another parameter of the path sets a key of that map. */
export function hiddenPairs(targets: readonly Target[], remaining: readonly StoredValue[], after: View): ConfigIssue[] {
  const isPairs = (value: Target | StoredValue) => takesKeys(value) && !value.text.trimStart().startsWith('{');
  const isHidden = ({ pieces }: Target | StoredValue) => pieces.some((piece) => !isYielded(piece, after));
  const hiddenTexts = [...targets, ...remaining].filter((value) => isPairs(value) && isHidden(value));
  return hiddenTexts.flatMap((text) => {
    const cause = targets.find(
      (target) => target === text || (isInside(target.id, text.id) && target.copies.length === 0),
    );
    if (!cause) return [];
    const message = `would leave ${writtenName(text.path)} with both a text of pairs and separate keys, and hide the pairs`;
    return issueFor(cause, message, 'write the whole map as JSON text, which merges with separate keys');
  });
}

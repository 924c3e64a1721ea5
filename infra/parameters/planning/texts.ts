import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { isInside, isItemIndex } from '../reading/address.js';
import { type Piece, takesKeys } from '../reading/pieces.js';
import type { StoredValue } from '../reading/stored.js';
import type { View } from '../reading/view.js';
import type { Target } from '../wanted/targets.js';
import { refusal } from '../wanted/wanted.js';
import type { Warning } from './warnings.js';

const isYielded = (piece: Piece, view: View) => view.winnerAt(piece)?.origin.startsWith('SSM ') === true;

/** A text replaces a stored text whole. Finds the keys that go with it, though nobody asked to prune them. */
export function droppedKeys(targets: readonly Target[], after: View): { issues: ConfigIssue[]; warnings: Warning[] } {
  const issues: ConfigIssue[] = [];
  const warnings: Warning[] = [];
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
      issues.push(refusal(target, 'would replace a stored text that has a secret which this one lacks', ...hints));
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
    return refusal(cause, message, 'write the whole map as JSON text, which merges with separate keys');
  });
}

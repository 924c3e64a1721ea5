import { relaxed } from './property-name.js';

const LONGEST_NAME = 200;

/** The candidate that `name` most likely misspells, if any is close. */
export function nearest<T>(name: string, candidates: Iterable<T>, nameOf: (candidate: T) => string): T | undefined {
  const wanted = relaxed(name);
  if (wanted.length > LONGEST_NAME) return undefined;
  const lastWord = wanted.slice(wanted.lastIndexOf('.') + 1);
  const isFlat = name.includes('_');
  let bound = lastWord.length > 4 ? 3 : 2;
  let best: T | undefined;
  for (const candidate of candidates) {
    const written = nameOf(candidate);
    const other = relaxed(written);
    // A flat name such as DB_HOST has underscores where the other has dots.
    const [a, b] = isFlat || written.includes('_') ? [withoutDots(wanted), withoutDots(other)] : [wanted, other];
    if (Math.abs(a.length - b.length) >= bound) continue;
    const edits = distance(a, b, bound);
    if (edits < bound) [best, bound] = [candidate, edits];
  }
  return best;
}

const withoutDots = (name: string) => name.replaceAll('.', '');

/** Edits between two texts, a swap of neighbours counting as one. Gives up at `bound`. */
function distance(a: string, b: string, bound: number): number {
  if (bound <= 0) return 0;
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  if (same === a.length || same === b.length) return Math.min(bound, Math.abs(a.length - b.length));
  const after = (skipA: number, skipB: number) => 1 + distance(a.slice(same + skipA), b.slice(same + skipB), bound - 1);
  const swapped = a[same] === b[same + 1] && a[same + 1] === b[same];
  return Math.min(after(1, 1), after(1, 0), after(0, 1), swapped ? after(2, 2) : bound);
}

import { writtenName } from '../../lib/names/property-name.js';
import { MASK } from '../../lib/schemas/secret-value.js';
import { nestedDocument } from './nested-document.js';
import { isItemIndex } from './reading/address.js';
import { effectiveValues, type StoredValue } from './reading/stored.js';

/** A stage's values as a nested document that `push` reads back to the same values. */
export function pulledDocument(
  stored: readonly StoredValue[],
  reveal: boolean,
): { document: object; omitted: string[] } {
  const values = effectiveValues(stored);
  const isHidden = ({ secret }: StoredValue) => secret && !reveal;
  // Inside a list a hidden value keeps its place, or the items after it would move up.
  const shown = values.filter((value) => !isHidden(value) || value.path.some(isItemIndex));
  return {
    document: nestedDocument(shown.map((value) => ({ path: value.path, text: isHidden(value) ? MASK : value.text }))),
    omitted: values.filter(isHidden).map(({ path }) => writtenName(path)),
  };
}

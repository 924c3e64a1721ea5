import type { Chain } from '../chain/chain.js';
import { valuesUnder } from '../chain/cursor.js';
import { PlaceholderError } from '../chain/resolver.js';
import { parseTemplate } from '../chain/template.js';
import { issuesOf } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';
import { controlCursor, controlList, type Setting } from '../profiles/control-keys.js';
import type { Source } from '../sources/source.js';
import { type Location, parseImport } from './location.js';

const KEY = 'config.import';

/** The locations that the highest of these sources imports. */
export function importsIn(sources: readonly Source[], chainOf: () => Chain): Location[] {
  const [place] = controlCursor(sources, KEY);
  if (!place) return [];
  const chain = chainOf();
  try {
    return controlList(sources, KEY, chain)?.flatMap(parseImport) ?? [];
  } catch (error) {
    if (issuesOf(error).some(({ code }) => code !== 'placeholder')) throw error;
    // `optional:file:${user.home}/mine.yml` names no file where nothing sets user.home.
    const resolvable = (item: Property): Setting[] => {
      try {
        return [{ text: chain.resolver.resolve(item).text, origin: item.origin }];
      } catch (cause) {
        if (cause instanceof PlaceholderError && cause.reason === 'unset' && item.text.startsWith('optional:'))
          return [];
        throw error;
      }
    };
    return valuesUnder(place.node).flatMap(itemsOf).flatMap(resolvable).flatMap(parseImport);
  }
}

/** Splits at the commas outside placeholders. */
function itemsOf(property: Property): Property[] {
  const marked = parseTemplate(property.text).map((part) =>
    typeof part === 'string' ? part.replaceAll(',', '\0') : part.source,
  );
  return marked
    .join('')
    .split('\0')
    .map((text) => ({ ...property, text: text.trim() }));
}

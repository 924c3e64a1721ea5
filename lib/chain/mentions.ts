import type { Property } from '../formats/property.js';
import type { Chain } from './chain.js';
import { valuesAt } from './cursor.js';
import { parseTemplate } from './template.js';

/**
 * Every value that the placeholders of `property` could put into its text: those that win, those that are shadowed,
 * and those named in a default. Unlike resolving, this goes on past a placeholder that is not set.
 */
export function mentionedValues(property: Property, chain: Chain): Property[] {
  const inText = (text: string): Property[] =>
    parseTemplate(text).flatMap((part) => {
      if (typeof part === 'string') return [];
      const values = attempt(() => {
        const name = chain.resolver.resolve({ path: [], text: part.name, origin: property.origin }).text;
        return valuesAt(chain.findForPlaceholder(name));
      });
      return [...(values ?? []), ...(attempt(() => inText(part.fallback ?? '')) ?? [])];
    });
  return property.literal ? [] : inText(property.text);
}

/** For questions about a value that may be faulty. Binding it reports the fault. */
export function attempt<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}

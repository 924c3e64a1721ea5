import { fail } from '../errors/config-error.js';
import { flatten, type Locator, locator } from './data.js';
import { InlineError, parseInline } from './inline.js';
import type { Document } from './property.js';

export function parseJson(text: string, file: string, locate: Locator = locator(file, text)): Document {
  if (text.trim() === '') return [];
  try {
    const data = parseInline(text, 'json', file);
    if (data.kind !== 'map') throw new InlineError('the top level must be an object', data.at);
    return data.entries.size > 0 ? flatten(data, file, locate) : [];
  } catch (error) {
    if (!(error instanceof InlineError)) throw error;
    return fail({ code: 'syntax', name: file, message: `not valid JSON: ${error.message}`, origin: locate(error.at) });
  }
}

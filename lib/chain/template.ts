import { LIMITS } from '../errors/limits.js';

export interface Placeholder {
  /** The whole of it as written, `${` and `}` included. */
  readonly source: string;
  readonly name: string;
  readonly fallback: string | undefined;
  /** `${name|url}`: the value is percent-encoded. */
  readonly encodes?: boolean;
}

export type TemplatePart = string | Placeholder;

/** Splits text into literal runs and outermost placeholders. From an unclosed `${` on, all is text. */
export function parseTemplate(text: string): TemplatePart[] {
  const parts: TemplatePart[] = [];
  let done = 0;
  for (let at = text.indexOf('${'); at >= 0; at = text.indexOf('${', done)) {
    if (text[at - 1] === '\\') {
      parts.push(`${text.slice(done, at - 1)}\${`);
      done = at + 2;
      continue;
    }
    const placeholder = placeholderAt(text, at);
    if (!placeholder) break;
    if (at > done) parts.push(text.slice(done, at));
    parts.push(placeholder);
    done = at + placeholder.source.length;
  }
  if (done < text.length) parts.push(text.slice(done));
  return parts;
}

/** Every placeholder in a text, with those inside the name or the default of another. */
export function placeholdersIn(text: string, depth = 0): Placeholder[] {
  if (depth > LIMITS.placeholderDepth.max) return [];
  const found = parseTemplate(text).filter((part) => typeof part !== 'string');
  const inside = (part = '') => placeholdersIn(part, depth + 1);
  return found.flatMap((each) => [each, ...inside(each.name), ...inside(each.fallback)]);
}

export function placeholderAt(text: string, start: number): Placeholder | undefined {
  let depth = 0;
  let colon: number | undefined;
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === ':' && depth === 1) colon ??= at;
    else if (text[at] === '}' && --depth === 0) {
      const fallback = colon === undefined ? undefined : text.slice(colon + 1, at);
      return withFilter({ source: text.slice(start, at + 1), name: text.slice(start + 2, colon ?? at), fallback });
    }
  }
  return undefined;
}

const URL_FILTER = / ?\| ?url$/;

/** `|url` may follow the name or the default. */
function withFilter(placeholder: Placeholder): Placeholder {
  const { name, fallback } = placeholder;
  if (URL_FILTER.test(name)) return { ...placeholder, name: name.replace(URL_FILTER, ''), encodes: true };
  if (!fallback || !URL_FILTER.test(fallback)) return placeholder;
  return { ...placeholder, fallback: fallback.replace(URL_FILTER, ''), encodes: true };
}

export const hasUnknownFilter = ({ name }: Placeholder): boolean => /\| ?\w+$/.test(name);

/** The placeholder, if the text is one and nothing else. */
export function solePlaceholder(text: string): Placeholder | undefined {
  const placeholder = text.startsWith('${') ? placeholderAt(text, 0) : undefined;
  return placeholder?.source.length === text.length ? placeholder : undefined;
}

export function escapePlaceholders(text: string): string {
  return text.replaceAll('${', () => '\\${');
}

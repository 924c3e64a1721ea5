/** One step of a name as a document wrote it: a key, which may itself be dotted, or a list index. */
export type Segment = string | number;

/** One step of a parsed name. `a.b[0]` has three. */
export interface Element {
  readonly text: string;
  readonly bracketed: boolean;
}

const plain = (text: string): Element => ({ text, bracketed: false });

/** Splits at dots and brackets. Brackets that do not follow a name and end an element, as in `/users/[id]`, are text. */
export function parseName(name: string): Element[] {
  if (!name.includes('[')) return name.split('.').map(plain);
  const elements: Element[] = [];
  const closers = closingBrackets(name);
  let start = 0;
  for (let at = 0; at < name.length; at++) {
    const close = closers.get(at);
    if (close !== undefined) {
      if (at > start) elements.push(plain(name.slice(start, at)));
      elements.push({ text: name.slice(at + 1, close), bracketed: true });
      at = name[close + 1] === '.' ? close + 1 : close;
      start = at + 1;
    } else if (name[at] === '.') {
      elements.push(plain(name.slice(start, at)));
      start = at + 1;
    }
  }
  if (start < name.length || name.endsWith('.')) elements.push(plain(name.slice(start)));
  return elements;
}

function closingBrackets(name: string): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  for (let at = 0; at < name.length; at++) {
    if (name[at] === '[') open.push(at);
    if (name[at] !== ']') continue;
    const from = open.pop();
    if (from === undefined || !'.['.includes(name[at + 1] ?? '.')) continue;
    if (/[\w.\]\x80-\uffff-]/.test(name[from - 1] ?? '.')) closers.set(from, at);
  }
  return closers;
}

export function segmentElements(segment: Segment): Element[] {
  return typeof segment === 'number' ? [{ text: String(segment), bracketed: true }] : parseName(segment);
}

export function elementsOf(path: readonly Segment[]): Element[] {
  return path.flatMap(segmentElements);
}

/** The form in which all spellings of a name are equal. */
export function relaxed(text: string): string {
  return text.toLowerCase().replace(/[-_]/g, '');
}

export function kebabCase(text: string): string {
  if (!/[A-Z_]/.test(text)) return text;
  return text
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3-$2$4')
    .replaceAll('_', '-')
    .toLowerCase();
}

/** How far a key is from being spelled as `name`, given that the two are equal when relaxed. Exact is 0. */
export function spellingDistance(key: string, name: string): number {
  if (key === name) return 0;
  if (key === kebabCase(name)) return 1;
  return kebabCase(key) === kebabCase(name) ? 2 : 3;
}

/** The pieces between which a variable's name may put an underscore. */
export function wordsOf(text: string): string[] {
  return (text.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[\x80-\uffff]+/g) ?? []).map((word) => word.toLowerCase());
}

/** The words of a name as its variable spells them: `s3Bucket` is `s3` and `bucket`. */
export function variableWords(text: string): string[] {
  return kebabCase(text).split(/[^a-z\d]+/);
}

export function isIndex(text: string): boolean {
  return /^(0|[1-9]\d*)$/.test(text);
}

/** Whether text reads as a name, rather than as data such as `/api/**`. */
export function isWord(text: string): boolean {
  return /^[\w\x80-\uffff-]+$/.test(text);
}

export function isVariableName(text: string): boolean {
  return /^[A-Z_][A-Z\d_]*$/.test(text);
}

export function childName(parent: string, key: Segment): string {
  if (typeof key === 'number' || !isWord(key)) return `${parent}[${key}]`;
  return parent ? `${parent}.${key}` : key;
}

/** A path as one name, spelled as it was written. */
export function writtenName(path: readonly Segment[]): string {
  return path.reduce<string>((name, segment) => {
    if (typeof segment === 'number') return `${name}[${segment}]`;
    return name && !segment.startsWith('[') ? `${name}.${segment}` : name + segment;
  }, '');
}

export function canonicalName(name: string): string {
  if (name === '') return '';
  return parseName(name).reduce(
    (parent, { text, bracketed }) => (bracketed ? `${parent}[${text}]` : childName(parent, kebabCase(text))),
    '',
  );
}

export function variableName(name: string, prefix = ''): string {
  const words = parseName(name).flatMap(({ text }) => variableWords(text));
  return prefix + words.join('_').toUpperCase();
}

export function parameterName(name: string, path: string): string {
  return (
    path +
    parseName(name)
      .map((element) => element.text)
      .join('/')
  );
}

import { isAlias, isMap, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { fail } from '../errors/config-error.js';
import { Budget, bareScalar, type Data, type DataEntry, type Locator } from './data.js';
import { rejectPem } from './pem.js';

const STANDARD_TAG = /^(!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|timestamp|binary|merge))$/;

/** A parsed document as data, with its aliases and merges applied. */
export function toData(root: ParsedNode | null, file: string, text: string, locate: Locator): Data {
  const anchors = new Map<string, Data>();
  const merged = new Budget(file);
  const reject = (message: string, at: number) => fail({ code: 'syntax', name: file, message, origin: locate(at) });

  const convert = (node: ParsedNode | null, near: number): Data => {
    if (!node) return { kind: 'scalar', at: near, text: '', type: 'blank' };
    const at = node.range[0];
    if (isAlias(node)) {
      return (
        anchors.get(node.source) ?? reject('this alias names no earlier anchor; quote text that starts with *', at)
      );
    }
    if (node.tag && !STANDARD_TAG.test(node.tag)) reject('tags are not supported; quote text that starts with !', at);
    let data: Data;
    if (isMap(node)) data = { kind: 'map', at, entries: entriesOf(node) };
    else if (isSeq(node)) data = { kind: 'list', at, items: node.items.map((item) => convert(item, at)) };
    else if (node.type === 'PLAIN') data = unquoted(node);
    else
      data = { kind: 'scalar', at, text: endsWithoutBreak(node, text) ? node.source.replace(/\n$/, '') : node.source };
    if (node.anchor) anchors.set(node.anchor, data);
    return data;
  };

  const unquoted = ({ source, tag, range: [at, end] }: Scalar.Parsed): Data => {
    const written = text.slice(at, end);
    // YAML would join the lines of the key with spaces, and nothing could read it then.
    if (written.includes('\n') && /^-----BEGIN /.test(written)) rejectPem('yaml', file, locate(at));
    if (NO_BREAK_SPACE.test(written)) {
      const trimmed = bareScalar(source.trim(), at);
      if (trimmed.kind === 'scalar' && trimmed.type) return trimmed;
      const mayBeKey = /^[\s-]*$/.test(text.slice(text.lastIndexOf('\n', at) + 1, at));
      if (hasMisplacedSpace(written, mayBeKey)) reject(NO_BREAK_MESSAGE, at + written.search(NO_BREAK_SPACE));
    }
    if (tag?.endsWith(':str')) return { kind: 'scalar', at, text: source };
    return source === '' ? convert(null, at) : bareScalar(source, at);
  };

  const keyOf = (node: ParsedNode | null, at: number): string => {
    if (isScalar(node) && node.type === 'PLAIN' && NO_BREAK_SPACE.test(node.source)) {
      reject('this key holds a no-break space; use ordinary spaces, or quote the key', at);
    }
    if (isScalar(node) && node.type === 'PLAIN' && ZERO_WIDTH_SPACE.test(node.source)) {
      reject('this key holds an invisible zero-width space; retype it', at);
    }
    const data = convert(node, at);
    if (isScalar(node)) return String(node.source);
    if (data.kind === 'scalar') return data.text;
    // An unquoted `[a.b]:` is a list to YAML, and a bracketed key to whoever wrote it.
    const only = data.kind === 'list' && data.items.length === 1 ? data.items[0] : undefined;
    return only?.kind === 'scalar'
      ? `[${only.text}]`
      : reject('a key must be text; quote text that starts with { or [', at);
  };

  const entriesOf = (node: YAMLMap.Parsed): Map<string, DataEntry> => {
    const entries = new Map<string, DataEntry>();
    const written = new Map<string, number>();
    for (const pair of node.items) {
      const at = pair.key?.range[0] ?? node.range[0];
      const key = keyOf(pair.key, at);
      const value = convert(pair.value, at);
      if (key === '<<' && isScalar(pair.key) && pair.key.type === 'PLAIN') {
        for (const base of value.kind === 'list' ? value.items : [value]) {
          const inherited = base.kind === 'map' ? base.entries : reject('<< merges only maps', at);
          merged.spend(inherited.size, 0);
          for (const [name, entry] of inherited) if (!entries.has(name)) entries.set(name, entry);
        }
        continue;
      }
      const first = written.get(key);
      if (first !== undefined) reject(`the key ${JSON.stringify(key)} is repeated (first at ${locate(first)})`, at);
      written.set(key, at);
      entries.set(key, { at, value });
    }
    return entries;
  };

  return convert(root, 0);
}

/** A block keeps the line break after its last line. The library adds one even where the file ends without it. */
function endsWithoutBreak({ type, range }: Scalar.Parsed, text: string): boolean {
  const isBlock = type === 'BLOCK_LITERAL' || type === 'BLOCK_FOLDED';
  return isBlock && range[1] === text.length && text.slice(text.lastIndexOf('\n') + 1).trim() !== '';
}

// Web pages and chat programs turn spaces into no-break spaces. They look the same, but YAML reads them as text.
const SPACE = '[\\xa0\\u2007\\u202f]';

export const NO_BREAK_SPACE = new RegExp(SPACE);
export const ZERO_WIDTH_SPACE = /[\u200b\u2060]/;
export const NO_BREAK_MESSAGE =
  'a no-break space stands where YAML needs an ordinary one; retype it, or quote the text';

const AS_PADDING_OR_BEFORE_COMMENT = new RegExp(`^${SPACE}|${SPACE}$|${SPACE}#(?!\\d)`);
const AFTER_DASH_OR_KEY = new RegExp(`^[ \\t]*(-|[^\\s:]+:)${SPACE}`, 'm');

/** Whether unquoted text, as it is written, has a no-break space that was meant as syntax. Between words it is text. */
export function hasMisplacedSpace(written: string, mayBeKey: boolean): boolean {
  if (AS_PADDING_OR_BEFORE_COMMENT.test(written)) return true;
  const firstBreak = written.indexOf('\n');
  const laterLines = firstBreak < 0 ? '' : written.slice(firstBreak + 1);
  return AFTER_DASH_OR_KEY.test(mayBeKey ? written : laterLines);
}

import { Composer, CST, isAlias, isMap, isScalar, isSeq, Lexer, type ParsedNode, Parser, type YAMLMap } from 'yaml';
import { fail } from '../errors/config-error.js';
import { checkLimit, LIMITS } from '../errors/limits.js';
import { Budget, bareScalar, type Data, type DataEntry, flatten, type Locator, locator } from './data.js';
import type { Document } from './property.js';
import { explainYamlError } from './yaml-errors.js';
import { indentContinuations } from './yaml-loose.js';

const LEXEMES_PER_VALUE = 8;
const STANDARD_TAG = /^(!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|timestamp|binary|merge))$/;

export function parseYaml(text: string, file: string): Document[] {
  const { roots, locate } = composeLeniently(text, file);
  const budget = new Budget(file);
  return roots.flatMap((root) => {
    const data = toData(root, file, locate);
    if (data.kind === 'map') return data.entries.size > 0 ? [flatten(data, file, locate, budget)] : [];
    if (data.kind === 'scalar' && data.text === '') return [];
    const message = 'the top level must be "key: value" pairs, with a space after each colon';
    return fail({ code: 'syntax', name: file, message, origin: locate(data.at) });
  });
}

function composeLeniently(text: string, file: string): { roots: (ParsedNode | null)[]; locate: Locator } {
  const strict = compose(text, file);
  if (!strict.error) return { roots: strict.roots, locate: locator(file, text) };
  const loose = indentContinuations(text);
  const { roots, error } = loose.shift.size > 0 ? compose(loose.text, file) : strict;
  const locate = locator(file, loose.text, loose.shift);
  if (!error) return { roots, locate };
  const reject = (cause: string, origin: string) =>
    fail({ code: 'syntax', name: file, message: `not valid YAML: ${cause}`, origin });
  // The library points at where it gave up, which may be the end of the file.
  const { unclosed } = loose;
  if (unclosed && loose.text.slice(0, error.pos[0]).split('\n').length > unclosed.row) {
    reject(`a ${unclosed.what} is not closed`, `${file}:${unclosed.row + 1}:${unclosed.column + 1}`);
  }
  // A quote left open pairs up with a later one, and only the strict reading stops near it.
  const [cause, origin] =
    error.code === 'UNEXPECTED_TOKEN'
      ? [strict.error, locator(file, text)(strict.error.pos[0])]
      : [error, locate(error.pos[0])];
  return reject(explainYamlError(cause), origin);
}

/** Lexing is cheap and building the tree is not, so size is judged from the tokens alone. */
function lex(text: string, file: string): string[] {
  const lexemes: string[] = [];
  let [scalars, keys, brackets, documents] = [0, 0, 0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    if (lexeme === CST.SCALAR || lexeme[0] === '"' || lexeme[0] === "'" || lexeme[0] === '*') scalars++;
    else if (lexeme === ':') keys++;
    else if (lexeme === '[' || lexeme === '{') checkLimit('nesting', ++brackets, file);
    else if (lexeme === ']' || lexeme === '}') brackets--;
    else if (lexeme === '---' || lexeme === '...') checkLimit('documents', ++documents, file);
    checkLimit('values', Math.max(scalars - keys - 1, keys / 2, lexemes.push(lexeme) / LEXEMES_PER_VALUE), file);
  }
  return lexemes;
}

function compose(text: string, file: string) {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  for (const lexeme of lex(text, file)) {
    for (const token of parser.next(lexeme)) tokens.push(token);
    // The library recurses, so depth is checked before it does.
    if (parser.stack.length > LIMITS.nesting.max + 2) checkLimit('nesting', Infinity, file);
    if (tokens.at(-1)?.type === 'error') break;
  }
  tokens.push(...parser.end());
  // The library's own check for repeated keys takes quadratic time.
  const documents = [
    ...new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false }).compose(tokens, true),
  ];
  const error = documents
    .flatMap((document) => document.errors)
    .find(({ message }) => !message.startsWith('Comments must be separated'));
  return { roots: documents.map((document) => document.contents), error };
}

function toData(root: ParsedNode | null, file: string, locate: Locator): Data {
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
    else if (node.type !== 'PLAIN' || node.tag?.endsWith(':str')) data = { kind: 'scalar', at, text: node.source };
    else data = node.source === '' ? convert(null, at) : bareScalar(node.source, at);
    if (node.anchor) anchors.set(node.anchor, data);
    return data;
  };

  const keyOf = (node: ParsedNode | null, at: number): string => {
    const data = convert(node, at);
    const text = isScalar(node) ? String(node.source) : data.kind === 'scalar' ? data.text : undefined;
    if (text?.includes('\xa0') && isScalar(node) && node.type === 'PLAIN') {
      reject('this key holds a no-break space; use ordinary spaces, or quote the key', at);
    }
    if (text !== undefined) return text;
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

import { Composer, CST, type ErrorCode, Lexer, type ParsedNode, Parser, type YAMLError } from 'yaml';
import { fail } from '../errors/config-error.js';
import { checkLimit, LIMITS } from '../errors/limits.js';
import { Budget, flatten, type Locator, locator } from './data.js';
import { pemAround, rejectPem } from './pem.js';
import type { Document } from './property.js';
import { NO_BREAK_MESSAGE, NO_BREAK_SPACE, toData } from './yaml-data.js';
import { indentContinuations } from './yaml-loose.js';

const LEXEMES_PER_VALUE = 8;

interface Composed {
  readonly roots: (ParsedNode | null)[];
  /** The text that the nodes' offsets refer to. */
  readonly text: string;
  readonly locate: Locator;
}

export function parseYaml(text: string, file: string): Document[] {
  const { roots, text: parsedText, locate } = composeLeniently(text, file);
  const budget = new Budget(file);
  return roots.flatMap((root) => {
    const data = toData(root, file, parsedText, locate);
    if (data.kind === 'map') return data.entries.size > 0 ? [flatten(data, file, locate, budget)] : [];
    if (data.kind === 'scalar' && data.text === '') return [];
    const message = 'the top level must be "key: value" pairs, with a space after each colon';
    return fail({ code: 'syntax', name: file, message, origin: locate(data.at) });
  });
}

function composeLeniently(text: string, file: string): Composed {
  const strict = compose(text, file);
  if (!strict.error) return { roots: strict.roots, text, locate: locator(file, text) };
  const loose = indentContinuations(text);
  const { roots, error } = loose.shift.size > 0 ? compose(loose.text, file) : strict;
  const locate = locator(file, loose.text, loose.shift);
  if (!error) return { roots, text: loose.text, locate };
  rejectPasted(loose.text, error.pos, file, locate);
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

/** Names the two causes of a syntax error that come from pasting, and that the library's errors would not point to. */
function rejectPasted(text: string, [from, to]: readonly number[], file: string, locate: Locator): void {
  const pem = pemAround(text, from ?? 0);
  if (pem !== undefined && !/["']/.test(text.charAt(pem - 1))) rejectPem('yaml', file, locate(pem));
  const start = text.lastIndexOf('\n', from) + 1;
  const end = text.indexOf('\n', to);
  const space = text.slice(start, end < 0 ? undefined : end).search(NO_BREAK_SPACE);
  if (space >= 0) fail({ code: 'syntax', name: file, message: NO_BREAK_MESSAGE, origin: locate(start + space) });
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

const INDENTATION = 'the indentation does not line up, or a value that holds ": " lacks quotes';

const CAUSES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab indents this line; use spaces',
  BAD_INDENT: 'the indentation does not line up, or a bracket is not closed',
  BLOCK_AS_IMPLICIT_KEY: INDENTATION,
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon, or the space after it',
  BAD_DQ_ESCAPE: 'unknown escape in double quotes; write \\\\ for a backslash, or use single quotes',
  BAD_SCALAR_START: 'a value that starts with @, ` or % must be quoted',
  BLOCK_IN_FLOW: 'block syntax stands inside brackets; is a bracket or comma missing?',
  TAG_RESOLVE_FAILED: 'tags are not supported; quote text that starts with !',
  MISSING_CHAR: 'a closing quote, bracket, comma, colon or space is missing',
  UNEXPECTED_TOKEN: 'unexpected text; check the indentation and the quotes',
};

/** The cause in our own words: the library's messages quote the file, which may hold a secret. */
export function explainYamlError({ code, message }: YAMLError): string {
  if (/^Missing closing .quote/.test(message)) return 'a quote is not closed';
  if (message.startsWith('Implicit map keys need')) return 'a key lacks its colon, or the space after it';
  return CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' ');
}

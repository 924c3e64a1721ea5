import { type Document, isMap, isScalar, parseDocument, type YAMLMap } from 'yaml';
import { newlineOf } from './changes.js';

const STRING_OR_BLANK = /"(?:[^"\\\n]|\\.)*"|\/\/[^\n]*|\/\*[\s\S]*?\*\/|\s/g;

/**
 * Parses JSON with comments and trailing commas; nothing if it is not valid. Once its comments are spaces it is YAML,
 * whose parser also tells where each value stands in the text.
 */
export function parseJsonc(text: string): Document.Parsed | undefined {
  const blanked = text.replace(STRING_OR_BLANK, (match) => (match.startsWith('"') ? match : ' '.repeat(match.length)));
  const document = parseDocument(blanked, { logLevel: 'silent' });
  return document.errors.length === 0 && isMap(document.contents) && document.contents.flow ? document : undefined;
}

/** The text with `value` set at `path`, and every other byte kept; nothing if that cannot be done. */
export function withValue(text: string, path: readonly string[], value: unknown): string | undefined {
  const node = parseJsonc(text)?.getIn(path, true);
  if (isScalar(node) && node.range)
    return text.slice(0, node.range[0]) + JSON.stringify(value) + text.slice(node.range[1]);
  return node === undefined ? withNewMember(text, path, value) : undefined;
}

function withNewMember(text: string, path: readonly string[], value: unknown): string | undefined {
  const [parentPath, key = ''] = [path.slice(0, -1), path.at(-1)];
  if (parentPath.length === 0 && !parseJsonc(text)) return undefined;
  const parent = parseJsonc(text)?.getIn(parentPath, true);
  return isMap(parent) ? insertFirst(text, parent, key, value) : withValue(text, parentPath, { [key]: value });
}

/** First, so that no comma has to be put between another member and its comment. */
function insertFirst(text: string, object: YAMLMap, key: string, value: unknown): string {
  const afterBrace = (object.range?.[0] ?? 0) + 1;
  const comma = object.items.length > 0 ? ',' : '';
  const [restOfLine] = /^[ \t]*(\/\/.*)?(?=\r?\n)/.exec(text.slice(afterBrace)) ?? [];
  if (restOfLine === undefined) {
    const member = `${JSON.stringify(key)}: ${JSON.stringify(value)}`;
    return `${text.slice(0, afterBrace)} ${member}${comma}${text.slice(afterBrace)}`;
  }
  const step = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const braceLine = text.slice(text.lastIndexOf('\n', afterBrace - 1) + 1, afterBrace);
  const indent = (/^[ \t]*/.exec(braceLine)?.[0] ?? '') + step;
  const member = `\n${JSON.stringify(key)}: ${formatted(value, step)}`.replaceAll('\n', newlineOf(text) + indent);
  const lineEnd = afterBrace + restOfLine.length;
  return text.slice(0, lineEnd) + member + comma + text.slice(lineEnd);
}

/** Objects on several lines, lists on one. */
export function formatted(value: unknown, step: string): string {
  const onOneLine = (list: string) => list.replace(/,\n\s*/g, ', ').replace(/\n\s*/g, '');
  return JSON.stringify(value, null, step).replace(/\[\n.*?\n\s*\]/gs, onOneLine);
}

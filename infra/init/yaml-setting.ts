import { isMap, isScalar, parseDocument, stringify } from 'yaml';
import { newlineOf } from './changes.js';

/** The text of a YAML file with `value` added at `path`, and every other byte kept; nothing if that cannot be done. */
export function withSetting(text: string, path: readonly string[], value: unknown): string | undefined {
  const document = parseDocument(text, { logLevel: 'silent' });
  const [parentPath, key = ''] = [path.slice(0, -1), path.at(-1)];
  const parent = document.getIn(parentPath, true);
  if (document.hasIn(path)) return document.getIn(path) === value ? text : undefined;
  if (parent === undefined && parentPath.length > 0) return withSetting(text, parentPath, { [key]: value });
  // A merged map may already hold the key, and the new one would hide all that is under it.
  if (!isMap(parent) || parent.flow || parent.has('<<')) return undefined;

  const lines = stringify({ [key]: value }, { lineWidth: 0 });
  const newline = newlineOf(text);
  if (parentPath.length === 0) {
    const lastLineEnd = text.endsWith('\n') ? '' : newline;
    return /^\.\.\./m.test(text) ? undefined : text + lastLineEnd + lines.replaceAll('\n', newline);
  }
  const firstKey = parent.items[0]?.key;
  if (!isScalar(firstKey) || !firstKey.range) return undefined;
  const [start] = firstKey.range;
  const indent = text.slice(text.lastIndexOf('\n', start) + 1, start);
  return text.slice(0, start) + lines.replaceAll('\n', newline + indent) + text.slice(start);
}

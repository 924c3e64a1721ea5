import { type Document, isMap, isScalar, isSeq, parseDocument, stringify } from 'yaml';
import { newlineOf } from './changes.js';

export const PLUGIN = 'stagebind/serverless';

// A line of `...` ends the document, so text that is appended would start another.
const DOCUMENT_END = /^\.\.\./m;

/** The text of a serverless.yml with the plugin added and every other byte kept; nothing if that cannot be done. */
export function withPlugin(text: string, document: Document.Parsed): string | undefined {
  const root = document.contents;
  if (!isMap(root)) return undefined;
  const newline = newlineOf(text);
  const insert = (at: number, addition: string) => text.slice(0, at) + addition + text.slice(at);
  const plugins = root.get('plugins', true);
  const list = isMap(plugins) ? plugins.get('modules', true) : plugins;

  if (isSeq(list) && list.range) {
    if (list.items.some((item) => isScalar(item) && item.value === PLUGIN)) return text;
    const [start] = list.range;
    if (list.flow) return insert(start + 1, JSON.stringify(PLUGIN) + (list.items.length > 0 ? ', ' : ''));
    return insert(start, `- ${PLUGIN}${newline}${indentAt(text, start)}`);
  }
  const isKeyWithoutValue = isScalar(plugins) && plugins.source === '';
  if (isKeyWithoutValue && plugins.range && !root.flow) {
    return insert(text.lastIndexOf(':', plugins.range[0]) + 1, ` [${PLUGIN}]`);
  }
  if (plugins !== undefined || root.flow || DOCUMENT_END.test(text)) return undefined;
  return `${text}${text.endsWith('\n') ? '' : newline}${newline}plugins:${newline}  - ${PLUGIN}${newline}`;
}

/** The text of a YAML file with `value` added at `path`, and every other byte kept; nothing if that cannot be done. */
export function withSetting(text: string, path: readonly string[], value: unknown): string | undefined {
  const document = parseDocument(text, { logLevel: 'silent' });
  const [parentPath, key = ''] = [path.slice(0, -1), path.at(-1)];
  const parent = document.getIn(parentPath, true);
  if (document.hasIn(path)) return JSON.stringify(document.getIn(path)) === JSON.stringify(value) ? text : undefined;
  if (parent === undefined && parentPath.length > 0) return withSetting(text, parentPath, { [key]: value });
  // A map that `<<` merges in may have the key too, and a new one here would hide all that is under it.
  if (!isMap(parent) || parent.flow || parent.has('<<')) return undefined;

  const lines = stringify({ [key]: value }, { lineWidth: 0 });
  const newline = newlineOf(text);
  if (parentPath.length === 0) {
    const lastLineEnd = text.endsWith('\n') ? '' : newline;
    return DOCUMENT_END.test(text) ? undefined : text + lastLineEnd + lines.replaceAll('\n', newline);
  }
  const firstKey = parent.items[0]?.key;
  if (!isScalar(firstKey) || !firstKey.range) return undefined;
  const [start] = firstKey.range;
  return text.slice(0, start) + lines.replaceAll('\n', newline + indentAt(text, start)) + text.slice(start);
}

export const indentAt = (text: string, offset: number) => text.slice(text.lastIndexOf('\n', offset) + 1, offset);

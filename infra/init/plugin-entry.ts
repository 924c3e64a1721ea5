import { type Document, isMap, isScalar, isSeq } from 'yaml';

export const PLUGIN = 'stagebind/serverless';

/** The text of a serverless.yml with the plugin added and every other byte kept; nothing if that cannot be done. */
export function withPlugin(text: string, document: Document.Parsed): string | undefined {
  const root = document.contents;
  if (!isMap(root)) return undefined;
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const insert = (at: number, addition: string) => text.slice(0, at) + addition + text.slice(at);
  const plugins = root.get('plugins', true);
  const list = isMap(plugins) ? plugins.get('modules', true) : plugins;

  if (isSeq(list) && list.range) {
    if (list.items.some((item) => isScalar(item) && item.value === PLUGIN)) return text;
    const [start] = list.range;
    if (list.flow) return insert(start + 1, JSON.stringify(PLUGIN) + (list.items.length > 0 ? ', ' : ''));
    return insert(start, `- ${PLUGIN}${newline}${text.slice(text.lastIndexOf('\n', start) + 1, start)}`);
  }
  if (isScalar(plugins) && plugins.source === '' && plugins.range && !root.flow) {
    return insert(text.lastIndexOf(':', plugins.range[0]) + 1, ` [${PLUGIN}]`);
  }
  if (plugins !== undefined || root.flow || /^\.\.\./m.test(text)) return undefined;
  return `${text}${text.endsWith('\n') ? '' : newline}${newline}plugins:${newline}  - ${PLUGIN}${newline}`;
}

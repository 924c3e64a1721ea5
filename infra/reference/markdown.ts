import { printable } from '../../lib/errors/config-error.js';
import { parameterName, variableName } from '../../lib/names/property-name.js';
import { descriptionOf } from './description.js';
import type { Row } from './rows.js';

export interface ReferenceContext {
  readonly title: string;
  readonly ssmPath: string | undefined;
  readonly envPrefix: string;
}

export function markdownReference(rows: readonly Row[], { title, ssmPath, envPrefix }: ReferenceContext): string {
  const lines = rows.map(({ name, type, required, default: fallback, shape, variable }) => {
    const relaxedVariable =
      envPrefix +
      name
        .split('.<key>')
        .map((part) => variableName(part))
        .join('_<KEY>');
    const cells = [
      code(name),
      text(type),
      fallback === undefined ? (required ? 'required' : '') : code(JSON.stringify(fallback)),
      text(descriptionOf(shape) ?? ''),
      code(variable ?? relaxedVariable),
      ssmPath ? code(parameterName(name, ssmPath)) : '',
    ];
    return `| ${cells.join(' | ')} |`;
  });
  const header = [
    '| Name | Type | Default | Description | Variable | SSM parameter |',
    '| --- | --- | --- | --- | --- | --- |',
  ];
  return [`# ${text(title)}`, '', ...header, ...lines].join('\n');
}

function text(value: string): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
  return printable(value.replace(/\s+/g, ' ')).replace(/[\\`*_[\]|~&<>]/g, (char) => entities[char] ?? `\\${char}`);
}

function code(value: string): string {
  const longestRun = Math.max(0, ...(value.match(/`+/g) ?? []).map((run) => run.length));
  const [fence, padding] = ['`'.repeat(longestRun + 1), longestRun > 0 ? ' ' : ''];
  return fence + padding + printable(value.replace(/\s/g, ' ')).replaceAll('|', '\\|') + padding + fence;
}

import type { Candidate, Explanation } from '../../../lib/environment/environment.js';
import { fail, printable } from '../../../lib/errors/config-error.js';
import { nearest } from '../../../lib/names/nearest.js';
import { explanationsOf, keyOf } from '../../reference/explanations.js';
import { referenceRows } from '../../reference/rows.js';
import type { Context, Exit } from '../context.js';
import { paint, print, printJson } from '../output.js';
import { noteOn } from '../shown-config.js';
import { localView } from '../stage-view.js';

/** It does not need the config to be valid: it is what one runs when it is not. */
export async function explain(context: Context, name: string): Exit {
  const view = await localView(context);
  const { stage, snapshot } = view;
  const explanations = explanationsOf(name, stage, snapshot).map((each) => ({
    ...each,
    note: noteOn(each.name, view),
  }));
  const [first] = explanations;
  if (!first) {
    const meant = nearest(name, referenceRows(stage.definitions), (row) => row.name);
    const hints = meant ? [`did you mean ${meant.name}?`] : [];
    const reader = context.flags.function ? `config of function ${context.flags.function}` : 'schema';
    fail({ code: 'missing', name, message: `no source sets it, and no ${reader} reads it`, hints });
  }
  const isOneValue = explanations.length === 1 && keyOf(first.name) === keyOf(name);
  if (context.flags.json) printJson(isOneValue ? first : { name, properties: explanations });
  else print(explanations.flatMap(render).join('\n'));
  return 0;
}

function shown({ value, secret, isNull }: Candidate): string {
  if (isNull) return 'null';
  if (value === undefined) return '(a placeholder is not set)';
  return secret ? value : JSON.stringify(value);
}

function render({ name, winner, shadowed, note }: Explanation & { note: string | undefined }): string[] {
  const trace = ({ text, value, placeholders }: Candidate, indent: string): string[] => [
    ...(text === value ? [] : [`${indent}written ${JSON.stringify(text)}`]),
    ...placeholders.flatMap(({ name: key, from }) =>
      from
        ? [`${indent}\${${key}} = ${shown(from)} from ${from.origin}`, ...trace(from, `${indent}  `)]
        : [`${indent}\${${key}} is not set, so its default applies`],
    ),
  ];
  const details = [
    ...(winner ? [`  from ${winner.origin}`, ...trace(winner, '  ')] : []),
    ...shadowed.map((each) => `  shadows ${shown(each)} from ${each.origin}`),
    ...(note ? [`  but ${note}`] : []),
  ];
  return [
    paint('bold', printable(winner ? `${name} = ${shown(winner)}` : `${name} is not set${note ? ' here' : ''}`)),
    ...details.map(printable),
  ];
}

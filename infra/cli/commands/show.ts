import type { Context, Exit } from '../context.js';
import { print, printJson, table } from '../output.js';
import { type ShownValue, showConfig, showValue } from '../shown-config.js';
import { localView } from '../stage-view.js';

export async function show(context: Context): Exit {
  const view = await localView(context);
  const { config, values } = showConfig(view);
  if (context.flags.json) {
    const origins = values.map(({ name, leaf, note }) => [name, leaf?.origin ?? note]);
    const notes = values.flatMap(({ name, note }) => (note ? [[name, note]] : []));
    printJson({
      stage: view.stage.deployment.stage,
      function: context.flags.function,
      config,
      origins: Object.fromEntries(origins),
      notes: notes.length > 0 ? Object.fromEntries(notes) : undefined,
    });
  } else print(table(values.map(rowOf), true));
  return 0;
}

function rowOf({ name, leaf, note }: ShownValue): string[] {
  if (!leaf) return [name, '-', note ?? ''];
  return [name, showValue(leaf), note ? `${leaf.origin}, but ${note}` : leaf.origin];
}

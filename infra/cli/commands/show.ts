import { jsonForm } from '../../../lib/serving/json-form.js';
import { bindStage, type Context, type Exit, showValue } from '../context.js';
import { print, printJson, table } from '../output.js';

export async function show(context: Context): Exit {
  const { stage, snapshot } = await context.loadAsLocalRun();
  const { bindings, leaves } = bindStage(stage, snapshot);
  if (context.flags.json) {
    const config = [...stage.definitions].map(([name, definition]) => {
      const binding = bindings.get(definition);
      return [name, jsonForm(binding?.value, binding?.reading, snapshot.secrecy)];
    });
    const origins = leaves.map(({ name, origin }) => [name, origin]);
    printJson({
      stage: stage.deployment.stage,
      config: Object.fromEntries(config),
      origins: Object.fromEntries(origins),
    });
  } else {
    const rows = leaves.map((leaf) => [leaf.name, showValue(leaf), leaf.origin]);
    print(table(rows, true));
  }
  return 0;
}

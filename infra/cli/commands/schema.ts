import { normalizeEnvPrefix } from '../../../lib/sources/variables.js';
import { addressesOf } from '../../deployment/deployment.js';
import { editorSchema } from '../../reference/json-schema.js';
import { markdownReference } from '../../reference/markdown.js';
import { referenceRows } from '../../reference/rows.js';
import type { Context, Exit } from '../context.js';
import { print, printJson } from '../output.js';

export async function schema(context: Context, { format }: { format: 'json' | 'markdown' }): Exit {
  const deployment = context.deployment(undefined, format === 'markdown');
  if (context.flags.stage) await context.warnOfUnknownStage(deployment);
  const { definitions, options } = await context.schema(deployment);
  if (format === 'json') {
    printJson(editorSchema(definitions));
    return 0;
  }
  const { paths, envPrefix } = addressesOf(deployment, options);
  const ssmPath = (paths || []).at(-1);
  const levels = ssmPath?.split('/');
  const forAnyStage = levels?.map((level) => (level === deployment.stage ? '<stage>' : level)).join('/');
  const markdown = markdownReference(referenceRows(definitions), {
    title: `Configuration of ${deployment.service}`,
    ssmPath: context.flags.stage ? ssmPath : forAnyStage,
    envPrefix: normalizeEnvPrefix(envPrefix),
  });
  if (context.flags.json) printJson({ markdown });
  else print(markdown);
  return 0;
}

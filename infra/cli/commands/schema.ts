import { normalizeEnvPrefix } from '../../../lib/sources/variables.js';
import { editorSchema } from '../../reference/json-schema.js';
import { markdownReference } from '../../reference/markdown.js';
import { referenceRows } from '../../reference/rows.js';
import { addressesOf } from '../../service/service.js';
import type { Context, Exit } from '../context.js';
import { print, printJson } from '../output.js';

export async function schema(context: Context, { format }: { format: 'json' | 'markdown' }): Exit {
  const service = context.service(undefined, format === 'markdown');
  const { definitions, options } = await context.schema(service);
  if (format === 'json') {
    printJson(editorSchema(definitions));
    return 0;
  }
  const { paths, envPrefix } = addressesOf(service, options);
  const ssmPath = (paths || []).at(-1);
  const markdown = markdownReference(referenceRows(definitions), {
    title: `Configuration of ${service.name}`,
    ssmPath: context.flags.stage
      ? ssmPath
      : ssmPath
          ?.split('/')
          .map((part) => (part === service.stage ? '<stage>' : part))
          .join('/'),
    envPrefix: normalizeEnvPrefix(envPrefix),
  });
  if (context.flags.json) printJson({ markdown });
  else print(markdown);
  return 0;
}

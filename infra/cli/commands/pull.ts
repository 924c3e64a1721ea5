import { Document, visit } from 'yaml';
import { printable, printableLines } from '../../../lib/errors/config-error.js';
import { readPath } from '../../aws/parameter-path.js';
import { pushState } from '../../parameters/lock-record.js';
import { pulledDocument } from '../../parameters/nested-document.js';
import { Readers } from '../../parameters/reading/readers.js';
import { storedValues } from '../../parameters/reading/stored.js';
import type { Context, Exit } from '../context.js';
import { count, printJson, say, UsageError, warn } from '../output.js';

const UNSETTLED = {
  running: 'may hold half of a change, because a push is running',
  stopped: 'may hold half of a change, because a push stopped part-way; run that push again',
};

export async function pull(context: Context, { reveal }: { reveal?: boolean }): Exit {
  if (context.flags.offline) throw new UsageError('pull reads SSM, so it cannot run with --offline');
  const deployment = context.deployment();
  const stage = await context.stage(deployment);
  const { transport } = await context.ssm(deployment);
  await context.announce(deployment);
  const readers = await Readers.load(stage, { transport });
  const parameters = await readPath(readers.path, transport);
  const { document, omitted } = pulledDocument(await storedValues(parameters, readers), reveal === true);

  const state = pushState(readers.path, parameters);
  if (state !== 'settled') warn([{ name: readers.path, message: UNSETTLED[state] }]);
  if (omitted.length > 0)
    say(printable(`Left out ${count(omitted.length, 'secret')} (--reveal includes them): ${omitted.join(', ')}`));
  if (context.flags.json) printJson(document);
  else process.stdout.write(asYaml(document));
  return 0;
}

function asYaml(values: object): string {
  // YAML 1.1 quotes `no` and `12:30`, which other readers would not take for text.
  const document = new Document(values, { version: '1.1' });
  visit(document, {
    Scalar(key, node) {
      const text = String(node.value);
      if (text === '<<' || printable(text) !== text || /[\xa0\u2028\u2029\ufeff]/.test(text))
        node.type = 'QUOTE_DOUBLE';
      else if (key !== 'key' && /^(true|false|0|-?[1-9]\d{0,14})$/.test(text)) node.value = JSON.parse(text);
    },
  });
  const yaml = document.toString({ lineWidth: 0, directives: false, doubleQuotedAsJSON: true });
  // JSON's quoting leaves some control characters raw. Other readers also trip over these three.
  const escaped = (char: string) => `\\u${char.charCodeAt(0).toString(16)}`;
  return printableLines(yaml).replace(/[\u2028\u2029\ufeff]/g, escaped);
}

import { Document, visit } from 'yaml';
import { printable } from '../../../lib/errors/config-error.js';
import { readPath } from '../../aws/parameter-path.js';
import { localVariables, snapshotOf } from '../../deployment/stage.js';
import { idOf } from '../../parameters/address.js';
import { pulledDocument } from '../../parameters/pulled.js';
import { type StoredValue, stagePath, storedValues } from '../../parameters/stored.js';
import type { Context, Exit } from '../context.js';
import { count, printJson, say } from '../output.js';
import { UsageError } from '../usage-error.js';

export async function pull(context: Context, { reveal }: { reveal?: boolean }): Exit {
  if (context.flags.offline) throw new UsageError('pull reads SSM, so it cannot run with --offline');
  const deployment = context.deployment();
  const stage = await context.stage(deployment);
  const { transport } = await context.ssm(deployment);
  const path = stagePath(stage);
  const stored = storedValues(path, await readPath(path, transport), [...stage.definitions.values()]);

  // A `secret()` field is secret even where someone stored it as a String.
  const { chain, secrecy } = await snapshotOf(stage, localVariables(deployment), { transport });
  const declared = chain.sources
    .flatMap(({ properties }) => properties)
    .filter((property) => secrecy.isSecretAsWritten(property));
  const secrets = new Set(declared.map((property) => `${property.origin} ${idOf(property.path)}`));
  const isHidden = ({ secure, parameter, written }: StoredValue) =>
    !reveal && (secure || secrets.has(`SSM ${parameter.Name} ${idOf(written)}`));
  const { document, omitted } = pulledDocument(stored, isHidden);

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
      if (text === '<<' || printable(text) !== text || text.includes('\xa0')) node.type = 'QUOTE_DOUBLE';
      else if (key !== 'key' && /^(true|false|0|-?[1-9]\d{0,14})$/.test(text)) node.value = JSON.parse(text);
    },
  });
  return document.toString({ lineWidth: 0, directives: false, doubleQuotedAsJSON: true });
}

import { Document, visit } from 'yaml';
import { type Diagnostic, printable, printableLines } from '../../../lib/errors/config-error.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { pulledDocument } from '../../parameters/nested-document.js';
import { reportsOf } from '../../parameters/push-report.js';
import type { Readers } from '../../parameters/reading/readers.js';
import { effectiveValues, type StoredValue, storedValues } from '../../parameters/reading/stored.js';
import type { Context, Exit } from '../context.js';
import { count, printJson, say, warn } from '../output.js';
import { contentsOf, openStagePath } from '../stage-path.js';

export async function pull(context: Context, { reveal }: { reveal?: boolean }): Exit {
  const { readers, store } = await openStagePath(context, 'pull');
  const { parameters, pushes } = await contentsOf(store, { waits: false });
  const stored = await storedValues(parameters, readers);
  const { document, omitted } = pulledDocument(stored, reveal === true);

  warn([...reportsOf(pushes), ...(reveal ? await onlySecureHere(stored, parameters, readers) : [])]);
  if (omitted.length > 0) {
    say(printable(`Left out ${count(omitted.length, 'secret')} (--reveal includes them): ${omitted.join(', ')}`));
    say('To delete a value, use `stagebind unset NAME`: `push --prune` would also delete what is left out.');
  }
  if (context.flags.json) printJson(document);
  else process.stdout.write(asYaml(document));
  return 0;
}

/** A file cannot say that a value is a SecureString, so only the schema can keep it one. */
async function onlySecureHere(
  stored: readonly StoredValue[],
  parameters: readonly Parameter[],
  readers: Readers,
): Promise<Diagnostic[]> {
  const secure = effectiveValues(stored).filter((value) => value.secure);
  const asPlain = await storedValues(
    parameters.map((parameter) => ({ ...parameter, Type: 'String' })),
    readers,
  );
  const names = secure
    .filter(({ id }) => !asPlain.some((value) => value.id === id && value.secret))
    .map(({ path }) => writtenName(path));
  if (names.length === 0) return [];
  const message =
    'stored as SecureString, but read by no secret() field, so a push to another stage would store that in clear';
  return [{ name: names.join(', '), message, hints: ['`stagebind copy --from STAGE` keeps each SecureString one'] }];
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

import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { PACKED_FOLDER, storableJson } from '../../../lib/remote/ssm/packed.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { mostBytesFor, whyInvalidName, whyInvalidValue } from '../rules.js';
import { issueFor, type Target } from '../wanted/wanted.js';
import { fitTogether, type PackingOptions } from './packing.js';
import type { Step } from './steps.js';

const SIZE_HINT = '--advanced allows 8 KB, at a monthly charge for each such parameter';

/** The writes that SSM would refuse, found before the first is made. */
export function limitIssues(steps: readonly Step[], { path, parameters, advanced }: PackingOptions): ConfigIssue[] {
  const stored = new Map(parameters.map((parameter) => [parameter.Name, parameter]));
  return steps.flatMap(({ put, edits }) => {
    if (!put) return [];
    const mostBytes = mostBytesFor(advanced, stored.get(put.Name));
    const single = edits.find(({ puts }) => puts.includes(put))?.target;
    return single ? singleIssues(put, single, path, mostBytes) : documentIssues(put, steps, mostBytes);
  });
}

function singleIssues({ Name, Value }: Parameter, target: Target, path: string, mostBytes: number): ConfigIssue[] {
  const isReserved = Name.startsWith(path + PACKED_FOLDER);
  const badName = isReserved ? `cannot start with ${PACKED_FOLDER}` : whyInvalidName(Name)?.message;
  if (badName) return [issueFor(target, `an SSM name ${badName}`, 'rename it, or push with --packed')];
  const badValue = whyInvalidValue(Value, mostBytes);
  if (badValue && target.isNull)
    return [issueFor(target, 'is null, which SSM cannot hold', '`stagebind unset` deletes a stored value')];
  const hint = Buffer.byteLength(Value) > mostBytes ? SIZE_HINT : 'leave it out, or push with --packed';
  return badValue ? [issueFor(target, `an SSM value ${badValue}`, hint)] : [];
}

function documentIssues({ Name, Value }: Parameter, steps: readonly Step[], mostBytes: number): ConfigIssue[] {
  const badName = whyInvalidName(Name);
  if (badName) return [{ code: 'invalid', name: Name, message: badName.message }];
  if (Buffer.byteLength(Value) <= mostBytes) return [];
  const message = `does not fit in a packed document of ${mostBytes} bytes`;
  const packed = steps.flatMap(({ edits }) => edits.flatMap(({ packs, target }) => (packs && target ? target : [])));
  const culprit = packed.find(
    (target) => Value.includes(storableJson(target.text)) && !fitTogether([target], mostBytes),
  );
  return [
    culprit ? issueFor(culprit, message, SIZE_HINT) : { code: 'invalid', name: Name, message, hints: [SIZE_HINT] },
  ];
}

import { writtenName } from '../../../lib/names/property-name.js';
import type { MirrorState, Rollback } from '../../../lib/remote/mirror/format.js';
import { MASK } from '../../../lib/schemas/secret-value.js';
import type { MirrorBucket } from '../../mirror/bucket.js';
import { rollbackBehind } from '../../mirror/history/rollbacks.js';
import { isRollback, SsmHistory } from '../../parameters/history/ssm-history.js';
import { type ValueChange, valueChanges } from '../../parameters/history/value-changes.js';
import { timeOf } from '../../parameters/push-report.js';
import { isWithin } from '../../parameters/reading/address.js';
import { idOfName } from '../../parameters/reading/given-names.js';
import { storedValues } from '../../parameters/reading/stored.js';
import type { Context, Exit } from '../context.js';
import { openMirrorIfAny, publishedStates } from '../mirror-access.js';
import { print, printJson, say, table } from '../output.js';
import { quoted } from '../plan-text.js';
import { contentsOf, openStage, pathOf, type StageInAws, type StagePath } from '../stage-path.js';

export async function history(context: Context, name: string | undefined): Exit {
  const target = await openStage(context, 'history');
  const bucket = name === undefined ? await openMirrorIfAny(context, target.stage) : undefined;
  await (bucket ? mirrorHistory(context, target, bucket) : ssmHistory(context, await pathOf(context, target), name));
  return 0;
}

async function mirrorHistory(context: Context, { stage, where }: StageInAws, bucket: MirrorBucket): Promise<void> {
  const states = await publishedStates(stage, bucket);
  const { url } = bucket.address;
  const versions = states.map((state) => withoutValues(state, rollbackBehind(state, states)));
  if (context.flags.json) printJson({ ...where, mirror: url, versions });
  else if (states.length === 0) print(`Nothing has been published to ${url}.`);
  else print(versions.map(describeVersion).join('\n'));
}

function withoutValues({ version, publishedAt, confirmedAt, changes }: MirrorState, rollback: Rollback | undefined) {
  return { version, publishedAt: new Date(publishedAt), confirmedAt: new Date(confirmedAt), changes, rollback };
}

function describeVersion(
  { version, publishedAt, changes, rollback }: ReturnType<typeof withoutValues>,
  index: number,
): string {
  const mark = rollback ? `, a rollback${rollback.to ? ` to version ${rollback.to}` : ''}` : '';
  const heading = `Version ${version}, published ${timeOf(publishedAt.getTime())}${mark}${index === 0 ? ' (latest)' : ''}`;
  return changes.length > 0
    ? `${heading}\n${table(changes.map(({ action, name }) => [`  ${action}`, name]))}`
    : heading;
}

async function ssmHistory(
  context: Context,
  { readers, store, ssm, where }: StagePath,
  name: string | undefined,
): Promise<void> {
  const stored = await storedValues((await contentsOf(store, { waits: false })).parameters, readers);
  const id = name === undefined ? undefined : idOfName(name, stored, readers);
  // A name inside a JSON text has the history of that text.
  const isChosen = (other: string) => id === undefined || isWithin(other, id) || isWithin(id, other);
  const source = { readers, history: new SsmHistory(ssm, { needsSecrets: false }) };
  const changes = (await valueChanges(stored, isChosen, source)).reverse();
  if (context.flags.json) printJson({ ...where, changes: changes.map(asJson) });
  else if (changes.length === 0) print(`SSM has no history of ${name ?? 'any value'} under ${readers.path}.`);
  else print(table(changes.map(asRow)));
  say('SSM forgets a deleted parameter, and all but the last 100 versions of any other.');
}

function asJson({ address, text, secret, version, at }: ValueChange): object {
  return {
    name: writtenName(address.path),
    parameter: version.Name,
    version: version.Version,
    changedAt: new Date(at),
    changedBy: version.LastModifiedUser,
    value: secret && text !== undefined ? MASK : text,
    secret,
    rollback: isRollback(version),
  };
}

function asRow({ address, text, secret, version, at }: ValueChange): string[] {
  const value = secret ? MASK : quoted(text ?? '');
  return [
    timeOf(at),
    writtenName(address.path),
    text === undefined ? `(left ${version.Name})` : value,
    `version ${version.Version}${isRollback(version) ? ', a rollback' : ''}`,
    version.LastModifiedUser ?? '',
  ];
}

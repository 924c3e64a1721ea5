import { ConfigError, fail } from '../../../lib/errors/config-error.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { reportOf } from '../../parameters/push-report.js';
import { isWithin, liesUnder } from '../../parameters/reading/address.js';
import { idOfName, refusePartOfText } from '../../parameters/reading/given-names.js';
import { type Readers, stagePath } from '../../parameters/reading/readers.js';
import { effectiveValues, type StoredValue, storedValues } from '../../parameters/reading/stored.js';
import { copyRequest, type RequestOptions } from '../../parameters/request.js';
import { PathStore } from '../../parameters/writing/path-store.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { UsageError } from '../output.js';
import { contentsOf, openStagePath, type StagePath } from '../stage-path.js';

interface CopyFlags extends ChangeFlags, RequestOptions {
  readonly from: string;
  readonly fromAwsProfile?: string;
}

export async function copy(context: Context, names: readonly string[], flags: CopyFlags): Exit {
  const target = await openStagePath(context, 'copy');
  const { readers } = target;
  const { path, parameters } = await readSource(context, target, flags);
  // Under the target's path, they mean what they will mean once they are copied.
  const moved = parameters.map((parameter) => ({
    ...parameter,
    Name: readers.path + parameter.Name.slice(path.length),
  }));
  const stored = await storedValues(moved, readers);
  const ids = names.map((name) => idToCopy(name, stored, path, readers));
  const values = effectiveValues(stored).filter((value) => ids.length === 0 || ids.some((id) => liesUnder(value, id)));
  if (values.length === 0)
    fail({ code: 'option', name: path, message: 'holds no values', hints: ['check --from and --from-aws-profile'] });
  const request = copyRequest(values, readers, flags);
  const contents = await contentsOf(target.store, { waits: true });
  return changeStage(context, target, { request, contents, json: { from: { stage: flags.from, path } } }, flags);
}

async function readSource(
  context: Context,
  target: StagePath,
  { from, fromAwsProfile: profile }: CopyFlags,
): Promise<{ path: string; parameters: readonly Parameter[] }> {
  const deployment = { ...context.deployment(from), ...(profile && { identity: { profile } }) };
  const path = stagePath(await context.stageWithoutWarning(deployment));
  const { region, account } = await context.announce(deployment);
  const isSameAccount = account === target.place.account && (account !== undefined || !profile);
  if (path === target.readers.path && region === target.place.region && isSameAccount)
    throw new UsageError(`${path} is both the source and the target; check --from and --stage`);
  const { parameters, pushes } = await contentsOf(new PathStore(path, await context.ssm(deployment)), { waits: true });
  const push = pushes.find(({ state }) => state === 'running' || state === 'stopped');
  if (push) throw new ConfigError([{ code: 'invalid', ...reportOf(push) }], from);
  return { path, parameters };
}

function idToCopy(name: string, stored: readonly StoredValue[], sourcePath: string, readers: Readers): string {
  const id = idOfName(
    name.startsWith(sourcePath) ? readers.path + name.slice(sourcePath.length) : name,
    stored,
    readers,
  );
  refusePartOfText(name, id, stored);
  const value = stored.find((each) => liesUnder(each, id));
  if (!value) return fail({ code: 'option', name, message: `is not stored under ${sourcePath}` });
  if (value.listId === undefined || isWithin(value.listId, id)) return id;
  const message = 'is part of a list, whose items may be in another order here';
  return fail({ code: 'option', name, message, hints: [`copy ${value.listId} whole`] });
}

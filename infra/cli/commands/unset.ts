import { fail } from '../../../lib/errors/config-error.js';
import { isWithin, liesUnder } from '../../parameters/reading/address.js';
import { idOfName, refusePartOfText } from '../../parameters/reading/given-names.js';
import { storedValues } from '../../parameters/reading/stored.js';
import { EMPTYING, type Request, unsetRequest } from '../../parameters/request.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { say, UsageError } from '../output.js';
import { contentsOf, isNamedFor, openStagePath, type PathContents, type StagePath } from '../stage-path.js';

export async function unset(context: Context, names: readonly string[], flags: ChangeFlags & { all?: boolean }): Exit {
  if (names.length > 0 === Boolean(flags.all)) throw new UsageError('Give the names to delete, or else --all');
  const target = await openStagePath(context, 'unset');
  if (flags.all) demandOwnPath(target);
  const contents = await contentsOf(target.store, { waits: true });
  if (!flags.all)
    return changeStage(context, target, { request: await requestFor(names, target, contents), contents }, flags);
  // The mirror takes only a valid config, and goes with its stack.
  const finish = async () => {
    if (target.stage.deployment.settings.mirror)
      say('The mirror keeps its last valid values until the stack is removed.');
    return 0;
  };
  return changeStage(context, target, { request: EMPTYING, contents, finish }, flags);
}

function demandOwnPath({ readers: { path }, place: { stage }, usualPaths }: StagePath): void {
  if (path === usualPaths.at(-1) && isNamedFor(stage, path)) return;
  const message = `is not plainly a path of stage ${stage} alone, so --all does not empty it`;
  fail({ code: 'option', name: path, message, hints: ['name the values to delete'] });
}

async function requestFor(names: readonly string[], { readers }: StagePath, contents: PathContents): Promise<Request> {
  const stored = await storedValues(contents.parameters, readers);
  // The same command, run again after a failure, names what it has deleted already.
  const pending = contents.pushes.flatMap(({ record }) => record.names ?? []);
  const ids = names.map((name) => {
    const id = idOfName(name, stored, readers, pending);
    refusePartOfText(name, id, stored);
    const loser = stored.find(({ parameter, shadowed }) => parameter.Name === name && shadowed);
    if (loser) {
      const message = `loses to another form of ${id}, and unset deletes every form of a name`;
      fail({ code: 'option', name, message, hints: ['delete this one with `aws ssm delete-parameter`'] });
    }
    if (stored.some((value) => liesUnder(value, id)) || pending.some((other) => isWithin(other, id))) return id;
    const hints = ['`stagebind pull` lists what is; `stagebind explain NAME` says where a value comes from'];
    return fail({ code: 'option', name, message: `is not stored under ${readers.path}`, hints });
  });
  return unsetRequest(ids);
}

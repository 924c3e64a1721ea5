import type { Property } from '../../../lib/formats/property.js';
import { isVariableName } from '../../../lib/names/property-name.js';
import type { Source } from '../../../lib/sources/source.js';
import { type RequestOptions, setRequest } from '../../parameters/request.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { readHidden, UsageError } from '../output.js';
import { contentsOf, openStagePath } from '../stage-path.js';

type SetFlags = ChangeFlags & RequestOptions & { readonly secure?: boolean };

export async function set(context: Context, assignments: readonly string[], flags: SetFlags): Exit {
  const names = assignments.map((each) => each.replace(/=.*/s, ''));
  if (names.includes('')) throw new UsageError('Write each value as NAME=VALUE, or as a NAME alone');
  if (new Set(names).size < names.length) throw new UsageError('A name is given twice');
  if (!process.stdin.isTTY && assignments.filter((each) => !each.includes('=')).length > 1)
    throw new UsageError('Standard input can give only one value; write the others as NAME=VALUE');

  const target = await openStagePath(context, 'set');
  const properties: Property[] = [];
  for (const [at, name] of names.entries()) {
    const given = assignments[at] === name ? undefined : assignments[at]?.slice(name.length + 1);
    const text = given ?? (await readHidden(`Value of ${name}: `));
    // The command that fills the pipe may have failed.
    if (given === undefined && text === '') throw new UsageError(`Nothing was written: no value was given for ${name}`);
    // What is pasted or piped in is data, and a `${` in it is no placeholder.
    properties.push({ path: [name], text, origin: 'the command', literal: given === undefined, secret: flags.secure });
  }
  // As if from a YAML file and a .env file.
  const documents = [false, true].map((variableNames): Source => {
    const own = properties.filter(({ path }) => isVariableName(String(path[0])) === variableNames);
    return { kind: 'file', variableNames, properties: own };
  });
  const request = setRequest(documents, target.readers, flags);
  return changeStage(context, target, { request, contents: await contentsOf(target.store, { waits: true }) }, flags);
}

import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fail } from '../../../lib/errors/config-error.js';
import { parseSources } from '../../../lib/files/file-reader.js';
import type { Format } from '../../../lib/formats/formats.js';
import type { Source } from '../../../lib/sources/source.js';
import type { Deployment } from '../../deployment/deployment.js';
import { isLocalEnv } from '../../deployment/local-env.js';
import { stagesToCheck } from '../../deployment/stage-names.js';
import type { Plan } from '../../parameters/plan.js';
import { fileRequest, type RequestOptions } from '../../parameters/request.js';
import { readValuesFile } from '../../parameters/wanted/values-file.js';
import { type ChangeFlags, changeStage } from '../change-stage.js';
import type { Context, Exit } from '../context.js';
import { UsageError, warn } from '../output.js';
import { contentsOf, isNamedFor, openStagePath, type StagePath } from '../stage-path.js';

type PushFlags = ChangeFlags & RequestOptions & { readonly format?: Format };

const STANDARD_INPUT = 'standard input';

export async function push(context: Context, file: string, flags: PushFlags): Exit {
  const deployment = context.deployment();
  if (isLocalEnv(deployment, file))
    throw new UsageError(
      `${file} holds one person's values, and is never pushed; copy those that the stage needs to a file of its own`,
    );
  const target = await openStagePath(context, 'push');
  if (flags.prune) refuseParentPath(target);
  await warnIfForOtherStage(deployment, file);
  const documents = await (file === '-' ? readStandardInput(flags.format) : readValuesFile(file, flags.format));
  const request = fileRequest(documents, target.readers, flags);
  const setsNothing = {
    name: file === '-' ? STANDARD_INPUT : file,
    message: `sets no value for stage ${deployment.stage}`,
  };
  const warningsFor = ({ unchanged, edits }: Plan) =>
    unchanged > 0 || edits.some((edit) => edit.target) ? [] : [setsNothing];
  return changeStage(
    context,
    target,
    { request, warningsFor, contents: await contentsOf(target.store, { waits: true }) },
    flags,
  );
}

async function readStandardInput(format: Format = 'yaml'): Promise<Source[]> {
  const documents = await parseSources(await buffer(process.stdin), format, STANDARD_INPUT);
  // The command that fills the pipe may have failed, and --prune would then delete every value.
  if (documents.some(({ properties }) => properties.length > 0)) return documents;
  return fail({ code: 'invalid', name: STANDARD_INPUT, message: 'has no values' });
}

/** A path is read with all that lies beneath it, which for `/config/shop/` is every stage. */
function refuseParentPath({ readers: { path }, usualPaths }: StagePath): void {
  const inside = usualPaths.find((other) => other !== path && other.startsWith(path));
  if (!inside) return;
  const message = `holds the path ${inside}, whose values --prune would delete`;
  fail({
    code: 'option',
    name: path,
    message,
    hints: ['leave out --prune, and name what is to go with `stagebind unset`'],
  });
}

/** `dev.env` pushed with `--stage prod` is more likely a slip than a plan. */
async function warnIfForOtherStage(deployment: Deployment, file: string): Promise<void> {
  const isNamed = (stage: string) => isNamedFor(stage, basename(file));
  if (isNamed(deployment.stage)) return;
  // A config file that cannot be parsed is reported when the stage is loaded.
  const known = await stagesToCheck(deployment, false).catch(() => []);
  const other = known.find(isNamed);
  if (other) warn([{ name: file, message: `is named for stage ${other}, but this push is to ${deployment.stage}` }]);
}

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join, resolve } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import type { ConfigRequest } from '../../../lib/handler.js';
import { withoutExported } from '../../../lib/sources/exported.js';
import { moduleName, splitVariables } from '../../deployment/deployment.js';
import { localVariables } from '../../deployment/stage.js';
import { unpackForNow } from '../../layer/layer-files.js';
import { packageRoot } from '../../package-files.js';
import { awsVariablesOf } from '../../project/aws-identity.js';
import type { Context, Exit } from '../context.js';
import type { Invocation, Reply } from '../invoke-child.js';
import { printJson } from '../output.js';

export async function invoke(context: Context, event: ConfigRequest): Exit {
  const deployment = context.deployment();
  // What is wrong with the values is left to the function, which may be asked for only some configs.
  const { stage, layer } = await context.prepare(deployment, { local: context.localOptions });
  await context.announceRead(stage);
  const modules = unpackForNow(layer);
  const own =
    deployment.consumers.find(({ name }) => name === deployment.settings.configFunction?.name)?.environment ?? {};
  const env = {
    ...localVariables(deployment),
    ...splitVariables(own).known,
    ...withoutExported(process.env),
    ...(await awsVariablesOf(deployment.identity ?? {})),
    STAGEBIND_LAYER: resolve(modules, '../..'),
    // The function may be asked for one config while another is invalid.
    STAGEBIND_PRELOAD: 'false',
    ...(deployment.region && { AWS_REGION: deployment.region }),
  };

  // What the user's code logs must not mix with the result.
  const child = fork(join(packageRoot(), 'dist/esm/infra/cli/invoke-child.js'), {
    env,
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  child.send({ modules, module: moduleName(deployment), event } satisfies Invocation);
  const [reply] = (await Promise.race([once(child, 'message'), once(child, 'disconnect')])) as [Reply?];
  if (reply?.issues) throw new ConfigError(reply.issues, deployment.stage);
  if (!reply?.response) throw new Error(reply?.message ?? 'The function ended without a response');
  printJson(reply.response);
  return 0;
}

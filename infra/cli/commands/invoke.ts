import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import type { ConfigRequest } from '../../../lib/handler.js';
import { buildLayer } from '../../layer/build-layer.js';
import { unpackForNow } from '../../layer/layer-files.js';
import { packageRoot } from '../../service/package-root.js';
import { moduleName, splitVariables } from '../../service/service.js';
import { localVariables, TOOL_TIMEOUT } from '../../service/stage.js';
import type { Context, Exit } from '../context.js';
import type { Invocation, Reply } from '../invoke-child.js';
import { printJson } from '../output.js';

export async function invoke(context: Context, event: ConfigRequest): Exit {
  const { offline = false, set: overrides } = context.flags;
  const service = context.service();
  const { manifest } = await context.stage(service);
  const modules = unpackForNow(
    await buildLayer(service, await context.schema(service), { ...manifest, timeout: TOOL_TIMEOUT }),
  );
  const own = service.consumers.find(({ name }) => name === service.settings.configFunction?.name)?.environment ?? {};
  const profile = service.awsProfile && !process.env.AWS_ACCESS_KEY_ID ? { AWS_PROFILE: service.awsProfile } : {};
  const env = {
    ...profile,
    ...localVariables(service),
    ...splitVariables(own).known,
    ...process.env,
    ...(service.region && { AWS_REGION: service.region }),
  };

  // What the user's code logs must not mix with the result.
  const child = fork(join(packageRoot(), 'dist/esm/infra/cli/invoke-child.js'), {
    env,
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  child.send({ modules, module: moduleName(service), event, offline, overrides } satisfies Invocation);
  const [reply] = (await Promise.race([once(child, 'message'), once(child, 'disconnect')])) as [Reply?];
  if (reply?.issues) throw new ConfigError(reply.issues, service.stage);
  if (!reply?.response) throw new Error(reply?.message ?? 'The function ended without a response');
  printJson(reply.response);
  return 0;
}

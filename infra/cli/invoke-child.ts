// The process in which `stagebind invoke` runs the config function on a built layer.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ConfigError, type ConfigIssue, messageOf } from '../../lib/errors/config-error.js';
import type { ConfigRequest, ConfigResponse, createConfigHandler } from '../../lib/handler.js';

export interface Invocation {
  readonly modules: string;
  readonly module: string;
  readonly event: ConfigRequest;
}

export interface Reply {
  readonly response?: ConfigResponse;
  readonly issues?: readonly ConfigIssue[];
  readonly message?: string;
}

async function run({ modules, module, event }: Invocation): Promise<Reply> {
  try {
    const fromLayer = createRequire(join(modules, '../index.js'));
    const create: typeof createConfigHandler = fromLayer('stagebind/handler').createConfigHandler;
    // Whoever runs this reads SSM with their own credentials.
    const handler = create(fromLayer(module), { allowReveal: true });
    return { response: await handler(event) };
  } catch (error) {
    return error instanceof ConfigError ? { issues: error.issues } : { message: messageOf(error) };
  }
}

process.once('message', async (invocation: Invocation) => {
  // A client that a transform built may hold the process open.
  process.send?.(await run(invocation), () => process.exit());
});

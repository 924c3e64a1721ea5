import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { NODE_24 } from '../../scripts/install-node-24.mjs';
import { ROOT } from '../support/fixtures.js';

const TOOLS = join(ROOT, 'test/lambda/tools/node_modules');

/** One execution environment: AWS's runtime client on Node 24, talking to a Runtime API on loopback. */
export async function startInstance({ task, opt, handler, env }) {
  const events = new EventEmitter();
  let waiting;
  const server = createServer(async (request, response) => {
    if (request.url.endsWith('/next')) {
      waiting = response;
      return events.emit('ready');
    }
    const body = JSON.parse(await text(request));
    response.writeHead(202).end('{}');
    const kind = request.url.endsWith('/init/error') ? 'initError' : request.url.split('/').at(-1);
    events.emit(kind === 'initError' ? 'ready' : 'result', { [kind]: body });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  // Lambda turns these two features of Node off.
  const flags = ['--no-experimental-require-module', '--no-experimental-detect-module'];
  const child = spawn(NODE_24, [...flags, join(TOOLS, 'aws-lambda-ric/index.mjs'), handler], {
    cwd: task,
    env: {
      AWS_LAMBDA_RUNTIME_API: `127.0.0.1:${server.address().port}`,
      AWS_LAMBDA_FUNCTION_NAME: 'test',
      AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1024',
      AWS_LAMBDA_LOG_GROUP_NAME: 'group',
      AWS_LAMBDA_LOG_STREAM_NAME: 'stream',
      LAMBDA_TASK_ROOT: task,
      _HANDLER: handler,
      NODE_PATH: join(opt, 'nodejs/node_modules'),
      ...env,
    },
  });
  let logs = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (logs += chunk));
  child.on(
    'close',
    (code, signal) =>
      events.listenerCount('error') > 0 &&
      events.emit('error', new Error(`The runtime exited with ${signal ?? code}:\n${logs}`)),
  );
  onTestFinished(() => {
    child.kill('SIGKILL');
    server.close();
    server.closeAllConnections();
  });

  const [init] = await once(events, 'ready');
  let count = 0;
  return {
    initError: init?.initError,
    logs: () => logs,
    freeze: () => child.kill('SIGSTOP'),
    async invoke(event = {}) {
      child.kill('SIGCONT');
      const done = Promise.all([once(events, 'result'), once(events, 'ready')]);
      const headers = {
        'Content-Type': 'application/json',
        'Lambda-Runtime-Aws-Request-Id': `request-${++count}`,
        'Lambda-Runtime-Deadline-Ms': Date.now() + 60_000,
        'Lambda-Runtime-Invoked-Function-Arn': 'arn:aws:lambda:us-east-1:000000000000:function:test',
      };
      waiting.writeHead(200, headers).end(JSON.stringify(event));
      const [[result]] = await done;
      // Frozen between invocations, as on Lambda.
      child.kill('SIGSTOP');
      return result;
    },
  };
}

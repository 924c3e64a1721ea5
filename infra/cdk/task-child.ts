// The process that `runTask` starts.
import { createWriteStream } from 'node:fs';
import { json } from 'node:stream/consumers';
import { issuesOf } from '../../lib/errors/config-error.js';
import type { Reply } from './run-task.js';
import { TASKS, type Tasks } from './tasks.js';

async function run(): Promise<Reply<unknown>> {
  try {
    return { result: await TASKS[process.argv[2] as keyof Tasks]((await json(process.stdin)) as never) };
  } catch (error) {
    return { issues: issuesOf(error) };
  }
}

// A client that the user's schema built may hold the process open.
run().then((reply) => createWriteStream('', { fd: 3 }).end(JSON.stringify(reply), () => process.exit()));

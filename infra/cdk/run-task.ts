import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ConfigError, type ConfigIssue } from '../../lib/errors/config-error.js';
import { packageRoot } from '../package-files.js';
import type { Tasks } from './tasks.js';

export type Reply<Result> = { readonly result: Result } | { readonly issues: readonly ConfigIssue[] };

/** Constructs are synchronous and building a layer is not, so a process of its own does the work. */
export function runTask<Name extends keyof Tasks>(
  name: Name,
  input: Parameters<Tasks[Name]>[0],
  stage: string,
): Awaited<ReturnType<Tasks[Name]>> {
  const { output, stderr, error } = spawnSync(
    process.execPath,
    [join(packageRoot(), 'dist/esm/infra/cdk/task-child.js'), name],
    // The reply has a pipe of its own, since the user's schema may print.
    {
      input: JSON.stringify(input),
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: Infinity,
    },
  );
  const text = output?.[3];
  if (!text) throw new Error(`stagebind failed in its step "${name}": ${error?.message ?? stderr}`);
  const reply: Reply<Awaited<ReturnType<Tasks[Name]>>> = JSON.parse(text);
  if ('issues' in reply) throw new ConfigError(reply.issues, stage);
  return reply.result;
}

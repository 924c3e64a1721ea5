// esbuild keeps the folder in which it is first imported, which must outlast a test.
import 'esbuild';
import { Readable } from 'node:stream';
import { vi } from 'vitest';
import { runCommand } from '../../infra/cli/program.js';
import { declarations } from '../../lib/environment/declarations.js';

/** Runs a command in this process, as if from a shell in `cwd`. One runs at a time; `cliProcess` has no such limit. */
export async function cli(cwd, args, env = {}) {
  const before = { cwd: process.cwd(), env: { ...process.env } };
  const written = { stdout: '', stderr: '' };
  const spies = ['stdout', 'stderr'].map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      written[stream] += text;
      return true;
    }),
  );
  process.chdir(cwd);
  Object.assign(process.env, env);
  try {
    const code = await runCommand(typeof args === 'string' ? args.split(' ') : args);
    return { code, ...written, output: written.stdout + written.stderr };
  } finally {
    for (const spy of spies) spy.mockRestore();
    for (const name of Object.keys(process.env)) if (!(name in before.env)) delete process.env[name];
    Object.assign(process.env, before.env);
    process.chdir(before.cwd);
    declarations().length = 0;
  }
}

/** What the next command finds on its standard input. */
export function pipeIn(text) {
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(text)]));
}

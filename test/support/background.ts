import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, vi } from 'vitest';

const WAIT = { timeout: 120_000, interval: 200 };

export const eventually = (check) => vi.waitFor(check, WAIT);

/** A Node process that lasts for the current test. */
export function background(args, { cwd, env = {} }) {
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, ...env }, detached: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exit = once(child, 'exit');
  onTestFinished(async () => {
    if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGTERM');
    await exit;
  });
  return {
    child,
    exitCode: exit.then(([code]) => code),
    output: () => output,
    /** Waits for this text, and forgets all up to its end. */
    async prints(text) {
      await eventually(() => expect(output).toContain(text));
      output = output.slice(output.indexOf(text) + text.length);
    },
  };
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect } from 'vitest';
import { ROOT, run } from './fixtures.js';

const HOW_TO_INSTALL = "This suite needs moto and cfn-lint. Install them with: pip install 'moto[server]' cfn-lint";

/** An empty AWS account on loopback. `env` aims any client at it. */
export async function startMoto() {
  if (spawnSync('python3', ['-c', 'import moto, flask']).status !== 0) throw new Error(HOW_TO_INSTALL);
  const child = spawn('python3', [join(ROOT, 'test/support/moto-server.py')], { stdio: ['pipe', 'pipe', 'ignore'] });
  const [port] = await Promise.race([once(createInterface(child.stdout), 'line'), once(child, 'exit').then(() => [])]);
  if (!port) throw new Error(`moto did not start. ${HOW_TO_INSTALL}`);
  const endpoint = `http://127.0.0.1:${port}`;
  return {
    endpoint,
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: 'us-east-1',
      AWS_ACCESS_KEY_ID: 'local',
      AWS_SECRET_ACCESS_KEY: 'local-secret-key',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    reset: () => fetch(`${endpoint}/moto-api/reset`, { method: 'POST' }),
    close: () => void child.kill(),
  };
}

/** Fails on cfn-lint's errors. Its warnings are advice on style, which other tools' resources also draw. */
export async function lintTemplate(path) {
  const { code, output } = await run('cfn-lint', ['--non-zero-exit-code', 'error', '--template', path]);
  if (code === 'ENOENT') throw new Error(HOW_TO_INSTALL);
  expect(code, output).toBe(0);
}

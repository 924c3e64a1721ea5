import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { overrideConfig } from '../../infra/testing.js';
import { defineConfig, secret } from '../../lib/index.js';
import { twoConfigs } from '../lib/runtime/two-configs.js';
import { configError } from '../support/fixtures.js';

test('overrideConfig() shuts out SSM and variables, validates, and can be undone', async () => {
  const { ssm, b } = await twoConfigs();
  const login = defineConfig('login', z.object({ user: z.string().default('none'), password: secret() }));
  vi.stubEnv('LOGIN_USER', 'shell');
  const restore = overrideConfig({ 'login.password': 'test', b: { n: 'x' } });
  const { user, password } = await login.get();
  expect([user, password.reveal(), ssm.requests.length]).toEqual(['none', 'test', 0]);
  await configError(b.get());
  restore();
  expect(await b.get()).toEqual({ n: 1 });
});

import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, secure } from '../support/site.js';

test('AWS credentials are secret though no schema reads them', async () => {
  const site = await openSite(z.object({}), { AWS_SESSION_TOKEN: 't' });
  await site.push('AWS_SECRET_ACCESS_KEY=k', { file: 'env' });
  expect([site.stored().AWS_SECRET_ACCESS_KEY, await site.pull()]).toEqual([secure('k'), {}]);
});

test('an empty list of secrets is no secret', async () => {
  const site = await openSite(z.object({ keys: z.array(secret()) }));
  await site.push({ keys: [] });
  expect([site.stored(), await site.pull()]).toEqual([{ 'app/keys': '[]' }, { app: { keys: '[]' } }]);
});

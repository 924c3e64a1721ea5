import middy from '@middy/core';
import { expect, test } from 'vitest';
import { configMiddleware } from '../../lib/middy.js';
import { PAST_TTL, twoConfigs } from './runtime/two-configs.js';

test('the middleware puts configs on the context of a middy handler', async () => {
  const { ssm, a, b, advance } = await twoConfigs();
  const handler = middy()
    .use(configMiddleware({ a, b }))
    .handler((_, { config }) => [config.a.n, config.b.n]);
  expect(await handler({}, {})).toEqual([1, 1]);
  ssm.put('/p/b/n', '2');
  advance(PAST_TTL);
  expect(await handler({}, {})).toEqual([1, 2]);
});

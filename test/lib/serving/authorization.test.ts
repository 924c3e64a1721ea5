import { expect, test } from 'vitest';
import * as z from 'zod';
import { createConfigHandler } from '../../../lib/handler.js';
import { configure, defineConfig, secret } from '../../../lib/index.js';

test.each([
  [{ iam: { userArn: 'arn:aws:iam::000000000000:user/a' } }, 'MARKER'],
  [{ jwt: { claims: { sub: 'a' }, scopes: null } }, 'MARKER'],
  [{ lambda: { user: 'a' } }, 'MARKER'],
  [{ lambda: null }, 'MARKER'],
  [undefined, '[secret]'],
  [null, '[secret]'],
  [{}, '[secret]'],
  // What serverless-offline sends for a route that has no authorizer.
  [{ jwt: {}, lambda: {} }, '[secret]'],
])('?reveal with the authorizer %j gives %s', async (authorizer, shown) => {
  configure({ overrides: { 'app.key': 'MARKER' } });
  const handler = createConfigHandler({ app: defineConfig('app', z.object({ key: secret() })) }, { allowReveal: true });
  const { body } = await handler({ rawQueryString: 'reveal', requestContext: { http: { method: 'GET' }, authorizer } });
  expect(JSON.parse(body).config.app.key).toBe(shown);
});

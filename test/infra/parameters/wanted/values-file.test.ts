import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { openSite, secure } from '../support/site.js';

test('a variable that resembles two keys of a map is refused', async () => {
  const site = await openSite(z.record(z.string(), secret()), {
    'app/Acme': secure('a'),
    'app/acme': secure('b'),
    'app/Solo': secure('c'),
  });
  await expect(site.plan('APP_ACME=new', { file: 'env' })).rejects.toThrow(/could mean app.acme or app.acme/i);
  await site.push('APP_SOLO=new', { file: 'env' });
  expect(await site.bound()).toEqual({ Acme: 'a', acme: 'b', Solo: 'new' });
});

test('of two lines with one name only the last is stored, and no look-alike of a secret is stored in clear', async () => {
  const site = await openSite(z.object({ pw: secret() }));
  await site.push('APP_PW=first\nAPP_PW=second', { file: 'env' });
  expect(site.stored()).toEqual({ 'app/pw': secure('second') });
  await site.push('app_pw=third\nAPP_PW=fourth', { file: 'env' });
  expect(site.parameters.filter(({ Type }) => Type !== 'SecureString')).toEqual([]);
});

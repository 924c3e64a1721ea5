import { expect, test } from 'vitest';
import * as z from 'zod';
import { evaluate } from '../../../lib/expression.js';
import { secret } from '../../../lib/index.js';
import { configError, load } from '../../support/fixtures.js';

const withValue = (template, P) => load({ 'application.json': JSON.stringify({ v: template }) }, { env: { P } });

test.each([
  ['pg://u:${P|url}@h/d', 'a#b/c?d@e:f %é', 'pg://u:a%23b%2Fc%3Fd%40e%3Af%20%25%C3%A9@h/d'],
  ['${P|url:x} ${Q|url:a b} ${Q:a b|url} ${P | url}', '#', '%23 a%20b a%20b %23'],
  ['pg://u:${P}@h/d', 'a@b:c', 'pg://u:a@b:c@h/d'],
  ['https://${P}/a@b', 'h/x#y', 'https://h/x#y/a@b'],
  ['https://u:p@${P}', 'h/x?y', 'https://u:p@h/x?y'],
  ['https://${H:x.com}${P}@1.0', '/npm/pkg', 'https://x.com/npm/pkg@1.0'],
  ['oci://${P}@sha256:ab', 'ghcr.io/shop/app', 'oci://ghcr.io/shop/app@sha256:ab'],
  ['{"url":"https://${P}","to":"a@b"}', 'h/x', '{"url":"https://h/x","to":"a@b"}'],
])('%s with %j', async (template, value, expected) => {
  expect((await withValue(template, value)).get('v')).toBe(expected);
});

test.each([
  ['pg://u:${P}@h/d', '42#MARKER'],
  ['jdbc:pg://${P}:x@h/d', 'MARKER/'],
  ['${S:pg}://u:a${P}b@${H:h}', 'MARKER?'],
  ['https://${P}@h', 'MARKER\\x'],
  ['${START:pg://u}:${P}@h', 'MARKER#'],
  ['pg://a.b:${P}@h', '12/MARKER'],
  ['redis://a,redis://:${P}@b', 'MARKER/'],
  ['${URL:pg://u:${P}@h}', 'MARKER#'],
])('%s with %j would point elsewhere, and is refused', async (template, value) => {
  const environment = await withValue(template, value);
  for (const schema of [z.string(), secret(), z.string().catch('x')]) {
    const { message } = await configError(() => environment.bind('v', schema));
    expect(message).toContain('|url}');
    expect(message).not.toContain('MARKER');
  }
});

test('an encoded secret is still secret', async () => {
  const environment = await load('v: pg://u:${AWS_SECRET_ACCESS_KEY|url}@h', { env: { AWS_SECRET_ACCESS_KEY: 'a/b' } });
  expect(environment.explain('v').winner).toMatchObject({ secret: true, value: '[secret]' });
});

test('a template encodes too', async () => {
  expect(evaluate(await withValue('', '#'), '${P|url} ${Q|url:/}')).toBe('%23 %2F');
});

test('a misspelled filter is an error, even with a default', async () => {
  const environment = await withValue('${P|URL:none}', 'set');
  expect((await configError(() => environment.get('v'))).message).toContain('the only filter is |url');
});

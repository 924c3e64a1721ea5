import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../lib/index.js';
import { readFile, refusalOf, withFile } from '../../support/binding.js';
import { configError } from '../../support/fixtures.js';

test.each([
  ['.env', 'APP_A="1\\n2"\nAPP_B=\'x\n#y\'\nAPP_C=\nAPP_D = a b # note', { a: '1\n2', b: 'x\n#y', c: '', d: 'a b' }],
  [
    '.env',
    'APP_A="{\\"p\\":\\"a\\\\\\"b\\\\n\\"}"\nAPP_B="say \\"hi\\" # all"',
    { a: '{"p":"a\\"b\\n"}', b: 'say "hi" # all' },
  ],
  ['.env', 'APP_A="say\n\\"hi\\"\nbye"\nAPP_B="\\"x\\""', { a: 'say\n"hi"\nbye', b: '"x"' }],
  [
    '.env',
    'APP_A="C:\\dir\\"\n# "note"\nAPP_B="\\\\host\\" # note\nAPP_C=\'\\"\'',
    { a: 'C:\\dir\\', b: '\\\\host\\', c: '\\"' },
  ],
])('%s reads %j', async (name, text, value) => {
  expect(await readFile(name, text)).toEqual(value);
});

test.each([
  ['.env', 'A=1\nB=pass#word', 'may be text or a comment', 2],
  ['.env', 'A=1\nB={"a":"b #c"}', 'may be text or a comment', 2],
  ['.env', 'A=1\nnonsense', 'expected NAME=value', 2],
  ['.env', 'A=1\nB="x', 'a quote is not closed', 2],
])('%s: %j is refused, with the cause and the line', async (name, content, cause, line) => {
  expect(await refusalOf(name, content)).toMatchObject({ cause: expect.stringContaining(cause), place: [name, line] });
});

test.each([
  ['A=1\nV=$A-${A}0', '1-10'],
  ['A=1\nV="$A" # $A', '1'],
  ["A=1\nV='$A ${A}'", '$A ${A}'],
  ['A=1\nV=$AB pa$word ${B} ${A:-x} $ $$ \\$A', '$AB pa$word ${B} ${A:-x} $ $$ \\$A'],
  ['V=$A\nA=1', '$A'],
  ['V=1\nV=${V}2', '12'],
  ["B=2\nA='$B $&'\nV=$A", '$B $&'],
  ['V=encrypted:short', 'encrypted:short'],
])('earlier lines are filled in: %j', async (text, expected) => {
  expect((await withFile('.env', text)).get('v')).toBe(expected);
});

test('a line is as secret as those that it is built from, and so are the inputs of a secret', async () => {
  const environment = await withFile('.env', 'KEY=k\nHEADER="Bearer $KEY"\nPASS=p\nHOST=h\nURL=pg://u:$PASS@$HOST');
  environment.bind('', z.object({ key: secret(), header: z.string(), url: secret(), host: z.string() }));
  expect(['header', 'pass', 'host'].map((name) => environment.explain(name).winner.secret)).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ['P="42#MARKER"\nV=pg://u:${P}@h', '|url'],
  ['DOTENV_PUBLIC_KEY_PROD=02\nP=encrypted:BMARKER\nV=x$P', 'dotenvx'],
  [`V=encrypted:B${'MARKER'.repeat(22)}`, 'dotenvx'],
])('%j is refused when it is read', async (text, cause) => {
  const environment = await withFile('.env', `OTHER=1\n${text}`);
  expect(environment.get('other')).toBe('1');
  const { message } = await configError(() => environment.get('v'));
  expect(message).toContain(cause);
  expect(message).not.toContain('MARKER');
});

test('lines that multiply each other meet a limit', async () => {
  const lines = Array.from({ length: 40 }, () => 'A=$A$A');
  expect((await configError(withFile('.env', ['A=x', ...lines].join('\n')))).issues[0].code).toBe('limit');
});

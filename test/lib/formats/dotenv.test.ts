import { expect, test } from 'vitest';
import { readFile, refusalOf } from '../../support/binding.js';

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

import { expect, test } from 'vitest';
import { readFile, refusalOf } from '../../support/binding.js';

test.each([['application.json', '{"app": {"a": 1, /* note */ "b": [null,],}} // end', { a: 1, b: [null] }]])(
  '%s reads %j',
  async (name, text, value) => {
    expect(await readFile(name, text)).toEqual(value);
  },
);

test.each([
  ['application.json', '{"a": 1,\n"a": 2}', 'a key is repeated', 2],
  ['application.json', '{"a":\ntru}', 'expected a value', 2],
])('%s: %j is refused, with the cause and the line', async (name, content, cause, line) => {
  expect(await refusalOf(name, content)).toMatchObject({ cause: expect.stringContaining(cause), place: [name, line] });
});

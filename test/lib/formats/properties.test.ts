import { expect, test } from 'vitest';
import { readFile, refusalOf } from '../../support/binding.js';

test.each([
  ['application.properties', 'app.a=x\\ \napp.b\\ c=\\${a}\napp.l[]=1, 2', { a: 'x ', 'b c': '${a}', l: ['1', '2'] }],
  ['application.properties', '# note\n#---\napp.a=1\n#---\napp.a=2', { a: '2' }],
  ['application.properties', '\\\n#app.b=1\n\\\n\napp.a=1', { a: '1' }],
])('%s reads %j', async (name, text, value) => {
  expect(await readFile(name, text)).toEqual(value);
});

test.each([['application.properties', 'a=1\nb=c:\\users', 'four hex digits', 2]])(
  '%s: %j is refused, with the cause and the line',
  async (name, content, cause, line) => {
    expect(await refusalOf(name, content)).toMatchObject({
      cause: expect.stringContaining(cause),
      place: [name, line],
    });
  },
);

import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { configError, load } from '../support/fixtures.js';

const TEXT = 'é €';
const SAMPLES = {
  'application.yml': `# ©\napp:\n  a: ${TEXT}\n  b: "two"\n`,
  'application.properties': `# ©\napp.a=${TEXT}\napp.b=tw\\\n  o\n`,
  'application.json': `{\n"app": {"a": "${TEXT}",\n"b": "two"}}\n`,
  '.env': `# ©\nAPP_A=${TEXT}\nexport APP_B="two" # note\n`,
};
const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVED_AS = {
  'UTF-8 with a BOM': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a BOM': utf16,
  'Windows-1252': (text) => Buffer.from(text.replace('€', '\x80'), 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'trailing spaces': (text) => text.replaceAll('\n', '  \n'),
};
const withFile = (name, content) =>
  load({ ...(name === '.env' && { 'application.yml': 'spring.config.import: .env' }), [name]: content });
const read = async (name, content) => (await withFile(name, content)).bind('app', z.unknown());

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  test.each(Object.keys(SAVED_AS))('saved with %s', async (form) => {
    expect(await read(name, SAVED_AS[form](text))).toEqual({ a: TEXT, b: 'two' });
  });
});

test.each([
  ['app:\n  a: {\nx: 1,\ny: [2,\n3]\n}\n  b: 1', { a: { x: 1, y: [2, 3] }, b: 1 }],
  ["app:\n  a: \"one\ntwo\n\nthree\"\n  b: 'it''s\n]'", { a: 'one two\nthree', b: "it's ]" }],
  ['app:\n  - a: [\n  1, # it\'s ]\n  ]\n  - |\n    "[\n  - x "y', [{ a: [1] }, '"[\n', 'x "y']],
  ['app:\n  a: [1]# note\n  b:\n    [\n  2]', { a: [1], b: [2] }],
  ["app:\n  a: &x [\n  it's]\n  b: *x", { a: ["it's"], b: ["it's"] }],
  ['app:\n  [a.b]: !!str 1\n  "<<": 2', { 'a.b': '1', '<<': 2 }],
  ['a: &a {x: 1}\nb: &b {x: 2, y: 2}\napp: {y: 3, <<: [*a, *b]}', { x: 1, y: 3 }],
])('YAML that Spring Boot accepts: %j', async (yaml, value) => {
  expect(await read('application.yml', yaml)).toEqual(value);
});

test('origins in loose YAML are those of the file as written', async () => {
  expect((await load('app:\n  a: [\nx]')).explain('app.a[0]').winner.origin).toBe('application.yml:3:1');
});

test.each([
  ['application.properties', 'app.a=x\\ \napp.b\\ c=\\${a}\napp.l[]=1, 2', { a: 'x ', 'b c': '${a}', l: ['1', '2'] }],
  ['application.properties', '# note\n#---\napp.a=1\n#---\napp.a=2', { a: '2' }],
  ['application.properties', '\\\n#app.b=1\n\\\n\napp.a=1', { a: '1' }],
  ['application.json', '{"app": {"a": 1, /* note */ "b": [null,],}} // end', { a: 1, b: [null] }],
  ['.env', 'APP_A="1\\n2"\nAPP_B=\'x\n#y\'\nAPP_C=\nAPP_D = a b # note', { a: '1\n2', b: 'x\n#y', c: '', d: 'a b' }],
])('%s: %j', async (name, text, value) => {
  expect(await read(name, text)).toEqual(value);
});

test.each([
  ['application.yml', 'a: 1\nb: "x\nc: 2', 'a quote is not closed', 2],
  ['application.yml', 'a: 1\nb: "x\nc: "y"\nd: 1', 'quote', 2],
  ['application.yml', 'a: 1\nb: [1, 2\nc: 3\nd: 4', 'bracket', 2],
  ['application.yml', 'a: 1\nb: @version@', 'must be quoted', 2],
  ['application.yml', 'a: 1\nb: !Ref x', 'tags are not supported', 2],
  ['application.yml', 'a: 1\nb: *x', 'names no earlier anchor', 2],
  ['application.yml', 'a: &a\n  b: *a', 'names no earlier anchor', 2],
  ['application.yml', 'a:\n\u00a0\u00a0b: 1', 'no-break space', 2],
  ['application.yml', 'a=1', 'the top level must be', 1],
  ['application.yml', Buffer.concat([Buffer.from('a: é\n'), Buffer.from('b: é', 'latin1')]), 'mixes UTF-8', 2],
  ['application.yml', Buffer.from('a: 1\nb: \xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'), 'encoding cannot be told', 2],
  ['application.properties', Buffer.concat([Buffer.from('a=1\nb=é '), Buffer.from([0xe9])]), 'mixes UTF-8', 2],
  ['application.json', '{"a": 1,\n"a": 2}', 'a key is repeated', 2],
  ['application.json', '{"a":\ntru}', 'expected a value', 2],
  ['application.properties', 'a=1\nb=c:\\users', 'four hex digits', 2],
  ['.env', 'A=1\nB=pass#word', 'may be text or a comment', 2],
  ['.env', 'A=1\nnonsense', 'expected NAME=value', 2],
  ['.env', 'A=1\nB="x', 'a quote is not closed', 2],
])('%s: %j is refused, with the cause and the line', async (name, content, cause, line) => {
  const [issue] = (await configError(withFile(name, content))).issues;
  expect(issue.message).toContain(cause);
  expect(issue.origin.split(':').slice(0, 2)).toEqual([name, String(line)]);
});

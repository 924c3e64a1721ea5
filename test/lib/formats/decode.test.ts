import { describe, expect, test } from 'vitest';
import { readFile, refusalOf } from '../../support/binding.js';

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

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  test.each(Object.keys(SAVED_AS))('saved with %s', async (form) => {
    expect(await readFile(name, SAVED_AS[form](text))).toEqual({ a: TEXT, b: 'two' });
  });
});

test.each([
  ['application.yml', Buffer.concat([Buffer.from('a: é\n'), Buffer.from('b: é', 'latin1')]), 'mixes UTF-8', 2],
  ['application.yml', Buffer.from('a: 1\nb: \xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'), 'encoding cannot be told', 2],
  ['application.properties', Buffer.concat([Buffer.from('a=1\nb=é '), Buffer.from([0xe9])]), 'mixes UTF-8', 2],
])('%s: %j is refused, with the cause and the line', async (name, content, cause, line) => {
  expect(await refusalOf(name, content)).toMatchObject({ cause: expect.stringContaining(cause), place: [name, line] });
});

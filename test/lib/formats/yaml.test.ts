import { expect, test } from 'vitest';
import { readFile, refusalOf } from '../../support/binding.js';
import { load } from '../../support/fixtures.js';

test.each([
  ['app:\n  a: {\nx: 1,\ny: [2,\n3]\n}\n  b: 1', { a: { x: 1, y: [2, 3] }, b: 1 }],
  ["app:\n  a: \"one\ntwo\n\nthree\"\n  b: 'it''s\n]'", { a: 'one two\nthree', b: "it's ]" }],
  ['app:\n  - a: [\n  1, # it\'s ]\n  ]\n  - |\n    "[\n  - x "y', [{ a: [1] }, '"[\n', 'x "y']],
  ['app:\n  a: [1]# note\n  b:\n    [\n  2]', { a: [1], b: [2] }],
  ["app:\n  a: &x [\n  it's]\n  b: *x", { a: ["it's"], b: ["it's"] }],
  ['app:\n  [a.b]: !!str 1\n  "<<": 2', { 'a.b': '1', '<<': 2 }],
  ['a: &a {x: 1}\nb: &b {x: 2, y: 2}\napp: {y: 3, <<: [*a, *b]}', { x: 1, y: 3 }],
])('YAML that Spring Boot accepts: %j', async (yaml, value) => {
  expect(await readFile('application.yml', yaml)).toEqual(value);
});

test('origins in loose YAML are those of the file as written', async () => {
  expect((await load('app:\n  a: [\nx]')).explain('app.a[0]').winner.origin).toBe('application.yml:3:1');
});

test.each([
  ['application.yml', 'app: |\n  a\n  b', 'a\nb'],
  ['application.yml', 'app: >+\n  a\n  b', 'a b'],
  ['application.yml', 'app: |\n  a\n', 'a\n'],
  ['application.yml', 'app: |\n  a\n  ', 'a\n'],
  ['application.yml', 'app: |\n  a\n# end', 'a\n'],
  [
    'application.yml',
    'app:\n  a: 10\xa0km\n  b: Note:\xa0x\n  c: "\xa0"\n  d: \xa080\n  e: No.\xa0#1',
    { a: '10\xa0km', b: 'Note:\xa0x', c: '\xa0', d: 80, e: 'No.\xa0#1' },
  ],
])('%s reads %j', async (name, text, value) => {
  expect(await readFile(name, text)).toEqual(value);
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
  ['application.yml', 'a: 1\n\u200bb: 1', 'zero-width space', 2],
  ['application.yml', 'a=1', 'the top level must be', 1],
  ['application.yml', 'a: 1\nb:\xa01', 'no-break space', 2],
  ['application.yml', 'a:\n  b:\xa01', 'no-break space', 2],
  ['application.yml', 'a:\n  -\xa0x\n  -\xa0y', 'no-break space', 2],
  ['application.yml', 'a: 1\nb: \xa0x', 'no-break space', 2],
  ['application.yml', 'a: 1\nb: x\xa0', 'no-break space', 2],
  ['application.yml', 'a: 1\nb: x\xa0# note', 'no-break space', 2],
  ['application.yml', 'a: 1\nb: [x,\xa0y]', 'no-break space', 2],
  ['application.yml', 'a: 1\nb: "x"\xa0', 'no-break space', 2],
  ['application.yml', 'a: 1\nb:\xa0\n  c: 1', 'no-break space', 2],
  ['application.yml', 'a: 1\n\xa0\nb: 1', 'no-break space', 2],
  ['application.yml', 'a: 1\nb:\u202f1', 'no-break space', 2],
])('%s: %j is refused, with the cause and the line', async (name, content, cause, line) => {
  expect(await refusalOf(name, content)).toMatchObject({ cause: expect.stringContaining(cause), place: [name, line] });
});

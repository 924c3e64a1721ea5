import { expect, test } from 'vitest';
import { unsetReads } from '../../../infra/adopt/unset-reads.js';
import { folder } from '../../support/fixtures.js';

test.each([
  ['process.env.A; process.env?.B; process.env["C"]; process.env.KNOWN', 'A B C'],
  ['const { A, B: b, C = "x, Y" } = process.env;', 'A B C'],
  ['const env = process.env;\nenv.A; other.env.B; const { C } = env;', 'A C'],
  ["import { env } from 'node:process';\nenv.A", 'A'],
  ['/* process.env.A */ "http://a" + process.env.B // process.env.C', 'B'],
  [
    'process.env.A = 1; process.env.A; process.env.B == 1; process.env.AWS_REGION; process.env.hasOwnProperty("x")',
    'B',
  ],
])('%j reads %s, which nothing sets', (code, names) => {
  const root = folder({
    'src/build/a.mjs': code,
    'build/a.js': 'process.env.BUILT',
    'a.test.js': 'process.env.TESTED',
  });
  expect(
    unsetReads(root, ['KNOWN'])
      .map(({ name }) => name)
      .sort(),
  ).toEqual(names.split(' '));
});

import { expect, test } from 'vitest';
import { commandsOf, showsOutput } from './transcript.js';

test('a transcript splits into commands and their output', () => {
  expect(commandsOf('$ one\n$ two\na\nb\n')).toEqual([
    { command: 'one', shown: '' },
    { command: 'two', shown: 'a\nb\n' },
  ]);
});

test('shown output must be the whole output', () => {
  expect(showsOutput('a.b\n', 'a.b\n')).toBe(true);
  expect(showsOutput('', '')).toBe(true);
  expect(showsOutput('a.b', 'a-b')).toBe(false);
  expect(showsOutput('a', 'a\nb')).toBe(false);
  expect(showsOutput('', 'a warning')).toBe(false);
});

test('an ellipsis stands for part of a line, or alone for any lines', () => {
  expect(showsOutput('version …!', 'version 12!')).toBe(true);
  expect(showsOutput('version …!', 'version 1\n2!')).toBe(false);
  expect(showsOutput('a\n…\nd', 'a\nb\nc\nd')).toBe(true);
  expect(showsOutput('a\n…\nd', 'a\nb\nc')).toBe(false);
});

import { expect, test } from 'vitest';
import * as z from 'zod';
import { configError, load } from '../../support/fixtures.js';

test("a source of the user's own can read what the files say", async () => {
  const source = {
    name: 'mine',
    load: ({ environment }) => ({ 'app.copy': environment.get('app.a'), app: { list: [1, 2] } }),
  };
  const environment = await load('app.a: x', { sources: [source] });
  expect(environment.bind('app', z.object({ copy: z.string(), list: z.array(z.int()) }))).toEqual({
    copy: 'x',
    list: [1, 2],
  });
});

test.each([
  [() => Promise.reject(new Error('boom')), 'mine: the source failed: boom'],
  [() => new Promise(() => {}), 'mine: the source timed out after 50 ms'],
  [() => 'text', 'must return an object'],
])('a faulty one is named (%#)', async (loadSource, message) => {
  expect(
    (await configError(load({}, { timeout: 50, sources: [{ name: 'mine', load: loadSource }] }))).message,
  ).toContain(message);
});

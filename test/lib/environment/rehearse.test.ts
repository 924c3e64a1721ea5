import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { needsRehearsal, rehearse } from '../../../lib/environment/rehearse.js';
import { load } from '../../support/fixtures.js';

const USERS_CODE = [
  ['transform', (fn) => z.string().transform(fn)],
  ['preprocess', (fn) => z.preprocess(fn, z.string())],
  ['refinement', (fn) => z.string().refine(fn)],
  ['overwrite', (fn) => z.string().overwrite(fn)],
  ['format', (fn) => z.stringFormat('mine', fn)],
  ['wording of an error', (fn) => z.string().min(9, { error: fn })],
  ['fallback', (fn) => z.int().catch(fn)],
  ['check in a union', (fn) => z.union([z.string().refine(fn), z.int()])],
  ['default', (fn) => z.object({ unset: z.string().default(fn) })],
];

test.each(USERS_CODE)("a rehearsal does not call the user's %s", async (name, schemaWith) => {
  const fn = vi.fn();
  const config = { prefix: '', schema: z.object({ value: schemaWith(fn) }) };
  rehearse((await load(name === 'default' ? 'value: {other: 1}' : 'value: text')).chain, [config]);
  expect([fn.mock.calls, needsRehearsal(config)]).toEqual([[], false]);
});

describe('in a config so large that only a sample is rehearsed', () => {
  const fifty = (value) => Object.fromEntries(Array.from({ length: 50 }, (_, index) => [`field${index}`, value]));

  test.each([...USERS_CODE, ['default of a field that the sample leaves out', (fn) => z.int().default(fn)]])(
    "the user's %s is not called either",
    async (name, schemaWith) => {
      const fn = vi.fn();
      const late = z.object({ n: z.int(), value: schemaWith(fn) });
      const config = { prefix: '', schema: z.object({ ...fifty(z.int()), late, list: z.array(late) }) };
      const written = { n: 1, value: name === 'default' ? { other: 1 } : 'text' };
      rehearse((await load(JSON.stringify({ ...fifty(1), late: written, list: [written] }))).chain, [config]);
      expect(fn.mock.calls).toEqual([]);
    },
  );

  test('a schema that contains itself is followed no deeper than its values', async () => {
    const built = vi.fn(() => z.object({ n: z.int(), next: z.lazy(built).optional() }));
    const config = { prefix: '', schema: z.object({ ...fifty(z.int()), first: built() }) };
    rehearse((await load(JSON.stringify({ ...fifty(1), first: { n: 1 } }))).chain, [config]);
    expect(built.mock.calls.length).toBeLessThan(5);
  });

  test('the real bind still reads every value', async () => {
    const values = { ...fifty(1), late: fifty(2) };
    const schema = z.object({ ...fifty(z.int()), late: z.strictObject(fifty(z.int().default(0))) });
    const environment = await load(JSON.stringify(values));
    rehearse(environment.chain, [{ prefix: '', schema }]);
    expect(environment.bind('', schema)).toEqual(values);
  });
});

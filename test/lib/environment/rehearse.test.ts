import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { needsRehearsal, rehearse } from '../../../lib/environment/rehearse.js';
import { load } from '../../support/fixtures.js';

test.each([
  ['transform', (fn) => z.string().transform(fn)],
  ['preprocess', (fn) => z.preprocess(fn, z.string())],
  ['refinement', (fn) => z.string().refine(fn)],
  ['overwrite', (fn) => z.string().overwrite(fn)],
  ['format', (fn) => z.stringFormat('mine', fn)],
  ['wording of an error', (fn) => z.string().min(9, { error: fn })],
  ['fallback', (fn) => z.int().catch(fn)],
  ['check in a union', (fn) => z.union([z.string().refine(fn), z.int()])],
  ['default', (fn) => z.object({ unset: z.string().default(fn) })],
])("a rehearsal does not call the user's %s", async (name, schemaWith) => {
  const fn = vi.fn();
  const config = { prefix: '', schema: z.object({ value: schemaWith(fn) }) };
  rehearse((await load(name === 'default' ? 'value: {other: 1}' : 'value: text')).chain, [config]);
  expect([fn.mock.calls, needsRehearsal(config)]).toEqual([[], false]);
});

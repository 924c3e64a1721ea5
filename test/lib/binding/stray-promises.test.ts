import { expect, onTestFinished, test, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { secret } from '../../../lib/index.js';
import { bind, configError } from '../../support/fixtures.js';

const rejects = () => Promise.reject(new Error('late'));

test.each([
  ['a transform', z.string().transform(rejects)],
  ['a refinement', z.string().refine(rejects)],
  ['a transform of zod/mini', mini.pipe(mini.string(), mini.transform(rejects))],
  ['a transform of a helper', secret().transform(rejects)],
  ['an option that a union would pass over', z.union([z.string().transform(rejects), z.string()])],
  ['an option of a union', z.union([z.int(), z.string().refine(rejects)])],
])('%s that rejects is a ConfigError, and leaves no rejection unhandled', async (_, schema) => {
  const unhandled = vi.fn();
  process.on('unhandledRejection', unhandled);
  onTestFinished(() => void process.off('unhandledRejection', unhandled));
  const fields = z.object({ a: z.string().transform(rejects), b: schema });
  const { issues } = await configError(bind('app: { a: x, b: x }', fields));
  await new Promise(setImmediate);
  expect(issues.map(({ name, message }) => [name, /cannot be async/.test(message)])).toEqual([
    ['app.a', true],
    ['app.b', true],
  ]);
  expect(unhandled).not.toHaveBeenCalled();
  expect(Object.hasOwn(Promise, Symbol.hasInstance)).toBe(false);
});

test('a transform may build a client that holds a promise', async () => {
  const schema = z.string().transform(() => ({ isReady: Promise.resolve() instanceof Promise }));
  expect(await bind('app: x', schema)).toEqual({ isReady: true });
});

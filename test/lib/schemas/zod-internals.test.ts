import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { secret } from '../../../lib/index.js';
import { withMark } from '../../../lib/schemas/zod-internals.js';
import { bind, configError } from '../../support/fixtures.js';

describe('an async function', () => {
  test.each([
    ['a transform', (fn) => z.string().transform(fn)],
    ['a refinement', (fn) => z.string().refine(fn)],
    ['a refinement under wrappers', (fn) => z.string().refine(fn).optional().default('x')],
    ['a check', (fn) => z.string().check(fn)],
    ['a custom schema', (fn) => z.custom(fn)],
    ['a preprocess', (fn) => z.preprocess(fn, z.string())],
    ['a transform of zod/mini', (fn) => mini.pipe(mini.string(), mini.transform(fn))],
    ['a transform of a helper', (fn) => secret().transform(fn)],
    ['the text of a secret', (fn) => secret(z.string().refine(fn))],
    ['an option that a union would pass over', (fn) => z.union([z.string().transform(fn), z.string()])],
    ['an option that a union does not need', (fn) => z.union([z.string(), z.int().refine(fn)])],
    ['a side of an intersection', (fn) => z.string().and(z.string().refine(fn))],
  ])('as %s is a ConfigError, set or not, and never runs', async (_, schemaWith) => {
    const ran = vi.fn();
    const schema = z.object({ b: schemaWith(async () => ran()) });
    for (const yaml of ['app.b: x', 'app.a: x']) {
      expect((await configError(bind(yaml, schema))).issues).toMatchObject([
        { code: 'invalid', name: 'app.b', message: expect.stringContaining('cannot be async') },
      ]);
    }
    expect(ran).not.toHaveBeenCalled();
  });

  test.each([
    ['superRefine', z.string().superRefine(async () => {})],
    ['a refinement that returns a promise', z.string().refine(() => Promise.resolve(true))],
    ['a transform that returns a promise', z.string().transform(() => Promise.resolve(1))],
  ])('that is hidden in %s is a ConfigError once it has run', async (_, b) => {
    expect((await configError(bind('app.b: x', z.object({ b })))).issues).toMatchObject([
      { name: 'app.b', message: expect.stringContaining('cannot be async') },
    ]);
  });

  test('may be a member of what a transform builds', async () => {
    const schema = z.string().transform((text) => ({ fetch: async () => text }));
    expect(await (await bind('app: x', schema)).fetch()).toBe('x');
  });
});

describe('a zod that has changed', () => {
  const messageFor = async (task) => (await configError(task)).message;

  test('is refused if it has another major version', async () => {
    const schema = { _zod: { version: { major: 5 }, def: { type: 'string' } } };
    expect(await messageFor(bind('app: x', schema))).toContain('zod: is version 5');
  });

  test('is refused if a definition lacks a member', async () => {
    const schema = { _zod: { def: { type: 'optional', inner: secret() } } };
    expect(await messageFor(bind('app: x', schema))).toContain('type optional without "innerType"');
  });

  test('is refused if a clone would stop being a secret', async () => {
    const schema = { _zod: { def: { type: 'string' } }, check: () => z.string() };
    expect(await messageFor(() => withMark(schema, { type: 'secret' }))).toContain("drops stagebind's mark");
  });
});

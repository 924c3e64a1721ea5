import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { duration } from '../../../lib/index.js';
import { bind, configError, load } from '../../support/fixtures.js';

test('the result is frozen at every depth, but a client that a transform built is not', async () => {
  class Client {}
  const schema = z.object({
    l: z.array(z.object({ a: z.int() })),
    s: z.set(z.int()),
    m: z.map(z.string(), z.int()),
    d: z.date(),
    c: z.string().transform(() => new Client()),
  });
  const environment = await load('app: {l: [{a: 1}], s: [1], m: {a: 1}, d: 2025-01-01, c: x}');
  const bound = environment.bind('app', schema);
  for (const change of [
    () => bound.l.push(1),
    () => Object.assign(bound.l[0], { a: 2 }),
    () => bound.s.add(2),
    () => bound.m.clear(),
    () => bound.d.setTime(0),
  ]) {
    expect(change).toThrow(TypeError);
  }
  expect(Object.isFrozen(bound.c)).toBe(false);
  expect(environment.bind('app', schema)).toBe(bound);
});

test('a schema from another copy of zod binds', async () => {
  const other = createRequire(import.meta.url)('zod');
  expect(other.object).not.toBe(z.object);
  expect(await bind('app: {n: 1, t: 1s}', other.object({ n: other.int(), t: duration() }))).toEqual({ n: 1, t: 1000 });
});

test('get() with a schema gives one typed value', async () => {
  const environment = await load('ports: 1, 2\nlimits: {a: 1}');
  expect(environment.get('ports', z.array(z.int()))).toEqual([1, 2]);
  expect(environment.get('limits', z.record(z.string(), z.int()))).toEqual({ a: 1 });
  expect(environment.get('nope', z.int().optional())).toBeUndefined();
  expect((await configError(() => environment.get('nope', z.int()))).issues[0].code).toBe('missing');
});

test('bindInto() types by example and leaves the original alone', async () => {
  const log = () => {};
  const original = {
    maxRetries: 1,
    name: 'a',
    tls: { on: false, ca: 'x' },
    ports: [1],
    headers: {},
    log,
    agent: new URL('http://a'),
  };
  const environment = await load(
    'c: {max-retries: 3, name: 0123, tls.on: yes, ports: "2,3", headers: {X-A: b}, other: 1}',
  );
  const copy = environment.bindInto('c', original);
  expect(copy).toEqual({
    maxRetries: 3,
    name: '0123',
    tls: { on: true, ca: 'x' },
    ports: [2, 3],
    headers: { 'X-A': 'b' },
    log,
    agent: original.agent,
  });
  expect(original.tls.on).toBe(false);
  expect((await configError(() => environment.bindInto('c', { name: false }))).message).toContain(
    'c.name: "0123" is not a boolean',
  );
});

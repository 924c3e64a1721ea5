import { expect, test, vi } from 'vitest';
import * as z from 'zod';
import { dataSize } from '../../../lib/index.js';
import { faults, fromYaml } from '../../support/binding.js';
import { bind } from '../../support/fixtures.js';

const store = z.discriminatedUnion('type', [
  z.object({ type: z.literal('s3'), bucketName: z.string() }),
  z.object({ type: z.literal('local-disk'), size: dataSize() }),
]);

test('the winning discriminator picks the fields', async () => {
  expect(
    await fromYaml('{type: s3, bucket-name: b}', store, { env: { APP_V_TYPE: 'LOCAL_DISK', APP_V_SIZE: '1KB' } }),
  ).toEqual({ type: 'local-disk', size: 1024 });
});

test.each([
  ['{type: ftp}', 'app.v.type: "ftp" is not one of s3, local-disk'],
  ['{bucket-name: b}', 'app.v.type: required, and no source sets it'],
  ['{type: s3}', 'app.v.bucket-name: required, and no source sets it'],
])('%s is reported once, at the field', async (yaml, fault) => {
  expect(await faults(fromYaml(yaml, store))).toEqual([fault]);
});

test('a discriminator may have a default, and the union may be absent', async () => {
  const schema = z.discriminatedUnion('type', [
    z.object({ type: z.literal('a'), n: z.int() }),
    z.object({ type: z.literal('b').default('b'), m: z.int() }),
  ]);
  expect(await fromYaml('{m: 1}', schema)).toEqual({ type: 'b', m: 1 });
  expect(await bind({}, z.object({ v: store.optional() }))).toEqual({});
});

test('a plain union takes the option of the right shape, and transforms it once', async () => {
  const transform = vi.fn(({ b }) => b * 2);
  const schema = z.union([
    z.string(),
    z.array(z.int()),
    z.object({ a: z.int() }),
    z.object({ b: z.int() }).transform(transform),
  ]);
  expect([await fromYaml('[1]', schema), await fromYaml('{b: 2}', schema)]).toEqual([[1], 4]);
  expect(transform).toHaveBeenCalledTimes(1);
});

test('z.json() keeps what YAML wrote', async () => {
  expect(await fromYaml('{a: [1, true, x, "2"], b: {c: null}}', z.json())).toEqual({
    a: [1, true, 'x', '2'],
    b: { c: null },
  });
});

import { expect, test } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { checkStage } from '../../../infra/check/check-stage.js';
import { loadStage } from '../../../infra/deployment/stage.js';
import { folder } from '../../support/fixtures.js';

/** The faults of a config whose `table` only CloudFormation knows. */
async function faultsOf(schema, values = 'min: 9, max: 5') {
  const root = folder({ 'config/application.yml': `app: { table: '\${TABLE}', db.table: '\${TABLE}', ${values} }` });
  const environment = { TABLE: { Ref: 'Table' } };
  const deployment = { root, service: 'shop', stage: 'prod', settings: {}, environment, consumers: [] };
  const stage = await loadStage(deployment, {
    definitions: new Map([['app', { prefix: 'app', schema }]]),
    options: {},
  });
  const { issues } = await checkStage(stage, { transport: undefined });
  return issues.map(({ name, message }) => `${name}: ${message}`);
}

const range = z.object({ table: z.string(), min: z.int(), max: z.int() });
const isOrdered = ({ min, max }) => min <= max;

test.each([
  ['a refinement', range.refine(isOrdered, 'out of order')],
  ['superRefine', range.superRefine((value, context) => void (isOrdered(value) || context.addIssue('out of order')))],
  ['zod/mini', mini.object(range.shape).check(mini.refine(isOrdered, 'out of order'))],
  ['one before a transform', range.refine(isOrdered, 'out of order').transform(({ min }) => min)],
  ['one in a union', z.union([z.int(), range.refine(isOrdered, 'out of order')])],
  [
    'one above the field',
    range
      .omit({ table: true })
      .extend({ db: z.object({ table: z.string() }) })
      .refine(isOrdered, 'out of order'),
  ],
])('%s is judged though another field is set only at deployment', async (_, schema) => {
  expect(await faultsOf(schema)).toEqual(['app: out of order']);
  expect(await faultsOf(schema, 'min: 1, max: 5')).toEqual([]);
});

test('a refinement may name the field at fault', async () => {
  expect(await faultsOf(range.refine(isOrdered, { path: ['min'] }))).toEqual([
    'app.min: is rejected by a refinement of the schema',
  ]);
});

test.each([
  ['compares', ({ table }) => table === 'orders'],
  ['throws on', ({ table }) => table.startsWith('orders')],
  ['copies', (value) => JSON.stringify(value).includes('orders')],
])('a refinement that %s the unknown value is let pass', async (_, refinement) => {
  expect(await faultsOf(range.refine(refinement))).toEqual([]);
});

test('a union whose discriminator is the unknown value is let pass', async () => {
  const union = z.discriminatedUnion('table', [range.extend({ table: z.literal('a') })]).refine(isOrdered);
  expect(await faultsOf(union, 'min: 1, max: 5')).toEqual([]);
});

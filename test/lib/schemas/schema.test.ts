import { expect, test } from 'vitest';
import * as z3 from 'zod/v3';
import * as z from 'zod/v4';
import { list, secret } from '../../../lib/index.js';
import { bind, configError } from '../../support/fixtures.js';

test.each([
  ['bound', () => bind('', z3.object({}))],
  ['inside a zod 4 object', () => bind('', z.object({ a: z3.string() }))],
  ['given to list()', () => list(z3.string())],
  ['given to secret()', () => secret(z3.string())],
])('a zod 3 schema that is %s is named as such, with the import to use', async (_, task) => {
  expect((await configError(task)).message).toMatch(/is a zod 3 schema\n.*from 'zod\/v4'/);
});

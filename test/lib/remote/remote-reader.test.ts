import { expect, test } from 'vitest';
import * as z from 'zod';
import { defineConfig } from '../../../lib/index.js';
import { configError, load } from '../../support/fixtures.js';
import { PAST_TTL, twoConfigs } from '../runtime/two-configs.js';

test('without the ssm option an import is skipped if optional, and otherwise refused', async () => {
  expect((await load('a: 1\nspring.config.import: optional:aws-parameterstore:/p/')).get('a')).toBe('1');
  expect((await configError(load('spring.config.import: aws-parameterstore:/p/'))).message).toContain(
    'SSM is not turned on',
  );
});

test('a path that held values and is now empty is warned of once, and one that never held any is not', async () => {
  const { ssm, warnings, advance } = await twoConfigs({ ssm: { paths: ['/p', '/never'] } });
  const config = defineConfig('b', z.object({ n: z.int().default(0) }));
  await config.get();
  for (const name of [...ssm.parameters.keys()]) ssm.delete(name);
  for (const _ of ['first', 'second']) {
    advance(PAST_TTL);
    expect(await config.get()).toEqual({ n: 0 });
  }
  expect(warnings).toMatchObject([{ event: 'stagebind.source-emptied', message: '/p/ held values, and is now empty' }]);
});

import { expect, test } from 'vitest';
import { PATH, serviceWith } from '../../cli/service.js';

test.each([
  [100, {}, []],
  [200, {}, [`many-pages ${PATH}`]],
  [100, { timeout: '1s' }, [`many-pages ${PATH}`]],
  [200, { timeout: '5s' }, []],
  [200, { mirror: true }, []],
])('%i parameters with the settings %j draw %j', async (length, stagebind, warnings) => {
  const parameters = Object.fromEntries(Array.from({ length }, (_, n) => [`${PATH}app/tags/t${n}`, 'v']));
  const definition = { parameters, stagebind, functions: { api: { handler: 'api.run' } } };
  const { check } = await serviceWith({ app: 'tags: z.record(z.string(), z.string())' }, definition);
  expect((await check()).warnings).toEqual(warnings);
});

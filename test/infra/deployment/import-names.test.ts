import { expect, test } from 'vitest';
import { importing, PATH, serviceWith } from '../cli/service.js';

const CONFIGS = {
  table: 'name: z.string().default("t")',
  db: 'password: secret().optional()',
  link: 'url: z.string().default("u")',
};

/** A service with `leastPrivilege`, and one function for each config. */
async function setUp(target, yaml = '', options = {}) {
  const functions = Object.fromEntries(Object.keys(CONFIGS).map((name) => [name, { stagebind: { configs: [name] } }]));
  const service = await serviceWith(CONFIGS, {
    yaml: importing(`aws-secretsmanager:master${target}`) + yaml,
    secrets: { master: { password: 'x', host: 'h' } },
    stagebind: { leastPrivilege: true },
    functions,
    ...options,
  });
  const loadsIt = async (name) => {
    service.ssm.requests.length = 0;
    await service.json(`show --function ${name}`);
    return service.ssm.requests.some(({ body }) => body.includes('master'));
  };
  const loaders = [];
  for (const name of options.parameters ? [] : Object.keys(CONFIGS)) if (await loadsIt(name)) loaders.push(name);
  return { ...service, loaders };
}

test.each([
  ['?prefix=db.', '', ['db']],
  ['?prefix=DB_', '', ['db']],
  ['?as=db', '', ['db']],
  ['?prefix=other.', '', []],
  ['?prefix=other.', 'link.url: ${other.host:localhost}', ['link']],
  ['?prefix=other.', 'link.url: ${unset:a}${via}\nvia: ${none:${other.host}}', ['link']],
  ['?prefix=other.', 'link: ${shared}\nshared.url: ${other.${key}}\nkey: host', ['link']],
  ['', '', ['table', 'db', 'link']],
])('an import with %j and the values %j is loaded by %j', async (target, yaml, expected) => {
  expect((await setUp(target, yaml)).loaders).toEqual(expected);
});

test('without the setting, every function loads it', async () => {
  expect((await setUp('?prefix=db.', '', { stagebind: {} })).loaders).toEqual(['table', 'db', 'link']);
});

test('an import with no prefix draws a warning', async () => {
  expect((await (await setUp('')).check()).warnings).toContain('broad-import master');
});

test('a placeholder in SSM for an import that is left out is an error, and its default does not stand in', async () => {
  const { check, push } = await setUp('?prefix=db.', '', {
    parameters: { [`${PATH}link/url`]: '${db.host:localhost}' },
  });
  expect(await check()).toMatchObject({
    issues: ['import db.host'],
    text: expect.stringContaining('in function link'),
  });
  expect((await push('link.url: a\ntable.name: ${db.host:b}')).stderr).toContain('keeps from this function');
});

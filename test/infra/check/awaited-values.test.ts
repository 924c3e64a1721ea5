import { describe, expect, test } from 'vitest';
import { writeFiles } from '../../support/fixtures.js';
import { importing, PATH, parameter, serviceWith } from '../cli/service.js';

const APP = { app: 'port: z.int(), portal: z.string().default("a")' };
const DB = { db: 'password: secret()', app: 'url: z.string()' };
const withResources = (Resources, rest) => ({ resources: { Resources }, ...rest });
const REF = { Ref: 'Other' };

describe("the stack's own parameter", () => {
  test.each([
    ['spelled out', parameter(`${PATH}app/port`, 1), []],
    ['from a reference', parameter(`${PATH}app/port`, REF), [`unchecked ${PATH}app/port`]],
    ['under a flat name', parameter(`${PATH}APP_PORT`, REF), [`unchecked ${PATH}APP_PORT`]],
    ['under a condition', parameter(`${PATH}app/port`, 'x', { Condition: 'C' }), [`unchecked ${PATH}app/port`]],
  ])('counts as set when it is %s', async (_, Port, warnings) => {
    const { check } = await serviceWith(APP, withResources({ Port }));
    expect(await check()).toMatchObject({ issues: [], warnings });
    expect((await check('--offline')).issues).toEqual([]);
  });

  test.each([
    [parameter(`${PATH}app/portal`, REF), 'missing'],
    [parameter('/config/shop/prod/app/port', 1), 'missing'],
    [parameter(`${PATH}app/port`, 'many'), 'invalid'],
  ])('%j leaves the port %s', async (Port, code) => {
    expect((await (await serviceWith(APP, withResources({ Port }))).check()).issues).toEqual([`${code} app.port`]);
  });

  test.each([
    "!Sub '/config/${self:service}/${sls:stage}/app/port'",
    "!Join [/, ['/config/shop/${sls:stage}', app, port]]",
  ])('is found through %s, a list of resources and a file', async (name) => {
    const { dir, check } = await serviceWith(APP, { resources: ['${file(made.yml)}'] });
    const Properties = `{ Name: ${name}, Value: !GetAtt Db.Port }`;
    writeFiles(dir, { 'made.yml': `Resources:\n  Port: { Type: 'AWS::SSM::Parameter', Properties: ${Properties} }` });
    expect((await check()).issues).toEqual([]);
  });

  test('that SSM holds an invalid value for is a warning if the template has a valid one, and otherwise an error', async () => {
    const parameters = { [`${PATH}app/port`]: 'old' };
    const checkWith = async (value) =>
      (await serviceWith(APP, withResources({ Port: parameter(`${PATH}app/port`, value) }, { parameters }))).check();
    expect(await checkWith(1)).toMatchObject({ issues: [], warnings: ['replaced-value app.port'] });
    expect((await checkWith(REF)).issues).toEqual(['invalid app.port']);
  });

  test('may be imported, and reached through a placeholder', async () => {
    const yaml = `${importing('aws-parameterstore:/made/port?as=made')}app.port: \${made}`;
    const { check, run } = await serviceWith(APP, withResources({ Port: parameter('/made/port', REF) }, { yaml }));
    expect((await check()).issues).toEqual([]);
    expect((await run('show')).stdout).toMatch(/app\.port +- +set at deployment, from \/made\/port/);
  });

  test('does not hold up a push, which warns before it touches one', async () => {
    const { push } = await serviceWith(APP, withResources({ Port: parameter(`${PATH}app/port`, REF) }));
    expect(await push('app.portal: b')).toMatchObject({ code: 0, stderr: expect.not.stringContaining('warning') });
    expect((await push('app.port: 1')).stderr).toContain('belongs to the stack, as Port');
  });
});

describe.each([
  [
    'that the stack makes',
    'shop/db',
    withResources({ S: { Type: 'AWS::SecretsManager::Secret', Properties: { Name: 'shop/db' } } }),
  ],
  ['that a reference names', '${DB_SECRET}', { provider: { environment: { DB_SECRET: REF } } }],
])('a secret %s', (_, name, definition) => {
  const yaml = importing(`aws-secretsmanager:${name}?prefix=db.`);

  test('is trusted with what is under its prefix, and with nothing else', async () => {
    const { check, push } = await serviceWith(DB, { yaml, ...definition });
    expect(await check()).toMatchObject({ issues: ['missing app.url'], warnings: [`unchecked ${name}`] });
    expect((await push('app.url: a')).code).toBe(0);
    expect((await check()).issues).toEqual([]);
  });

  test('and with a placeholder for one of its values', async () => {
    const { check, run } = await serviceWith(DB, { yaml: `${yaml}app.url: pg://\${db.host}`, ...definition });
    expect((await check()).issues).toEqual([]);
    expect((await run('show')).stdout).toContain(`set at deployment, from ${name}`);
  });
});

test('a function that lacks the variable of an import is named, even offline', async () => {
  const functions = { a: { environment: { DB_SECRET: 'shop/db' } }, b: {} };
  const yaml = `${importing('aws-secretsmanager:${DB_SECRET}?prefix=db.')}app.url: a`;
  const { check, run } = await serviceWith(DB, { yaml, functions, secrets: { 'shop/db': { password: 'x' } } });
  for (const flags of ['', '--offline'])
    expect(await check(flags)).toMatchObject({
      issues: ['placeholder ${DB_SECRET}'],
      text: expect.stringContaining('in function b'),
    });
  expect((await run('show')).stdout).toMatch(/db\.password +- +set by the variables of function a/);
  expect((await run('show -f a')).stdout).toMatch(/db\.password +\[secret] +Secrets Manager shop\/db/);
});

test.each([
  ['${db.name}', 'db.name: ${DB_SECRET:a}', { DB_SECRET: REF }, ['fixed-import']],
  ['${db.secret:a}', '', { DB_SECRET: 'b' }, ['fixed-import']],
  ['${db.name}', 'db.name: ${DB_SECRET:a}', {}, []],
  ['${DB_SECRET:a}', '', { DB_SECRET: 'b' }, []],
  ['${AWS_LAMBDA_FUNCTION_NAME}', '', {}, ['skipped-import']],
])('the import %s with %j and the variables %j draws %j', async (name, values, environment, codes) => {
  const yaml = importing(`optional:aws-secretsmanager:${name}`) + values;
  const { check } = await serviceWith({ app: 'a: z.int().optional()' }, { yaml, functions: { api: { environment } } });
  expect((await check()).warnings.map((each) => each.split(' ')[0]).filter((code) => code.endsWith('-import'))).toEqual(
    codes,
  );
});

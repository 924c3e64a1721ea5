import { expect, test } from 'vitest';
import { checked, layers, withVariables } from '../project.js';

test('a secret in the user or password of a URL needs |url, even while it does no harm', async () => {
  const base = `stagebind.config.import: aws-secretsmanager:db?prefix=db.
user: shop
a: pg://\${user}:\${db.password}@h
b: pg://\${user}:\${db.password|url}@h?p=\${db.password}
c: pg://\${pair}@h
pair: \${user|url}:\${db.password|url}`;
  const { said, warnings } = await checked('a: z.url(), b: z.url(), c: z.url()', layers(base), {
    secrets: { db: '{"password": "tame"}' },
  });
  expect(said).toEqual(['unencoded-secret a']);
  expect(warnings[0].hints).toEqual([expect.stringContaining('write ${db.password|url};')]);
});

test('an optional import that is skipped is named if another import sets its placeholder', async () => {
  const imports = [
    'aws-secretsmanager:names',
    ...['OWN', 'OTHER', 'SHELLS', 'NOBODYS'].map((name) => `optional:aws-secretsmanager:\${${name}}`),
  ];
  const { said } = await checked('OTHER: z.string()', layers(`stagebind.config.import: ${JSON.stringify(imports)}`), {
    secrets: { names: '{"OTHER": "b"}' },
    serverless: 'functions: {api: {handler: a.b, environment: {OWN: a}}}',
    shell: { SHELLS: 'c' },
  });
  expect(said).toEqual(['skipped-import optional:aws-secretsmanager:${OTHER}']);
});

test("\\$ in a .env value, and the stage's .env beside the imported one, are named", async () => {
  const files = { '.env': 'A=pa\\$word', '.env.prod': 'A=1', '.env.dev': 'A=2' };
  const { said } = await checked('a: z.string()', { ...files, ...layers('stagebind.config.import: .env') });
  expect(said).toEqual(['unread-file config/.env.prod', 'escaped-dollar A']);
  const both = layers('stagebind.config.import: [.env, "optional:.env.${stage}"]');
  expect((await checked('a: z.string()', { ...files, ...both, '.env': 'A=0' })).said).toEqual([]);
});

test('Serverless syntax is named where a source happens to set its first word', async () => {
  const files = layers('a: ${env:JWT_SECRET}\nb: ${env:DEV}');
  const { said } = await checked('a: z.string(), b: z.string()', files, { serverless: withVariables({ ENV: 'prod' }) });
  expect(said).toEqual(['serverless-syntax a']);
});

test('a variable that makes ${stage} another stage is named', async () => {
  const check = async (STAGE) =>
    (await checked('table: z.string()', layers('table: t-${stage}'), { shell: { STAGE } })).said;
  expect([await check('dev'), await check('prod')]).toEqual([['other-stage ${stage}'], []]);
});

test('${stage} is the stage, and not a profile that comes after it', async () => {
  const files = { ...layers('stagebind.config.import: ${stage}.yml\ntable: t-${stage}'), 'prod.yml': 'a: 1' };
  const serverless = 'custom: {stagebind: {profiles: [eu]}}';
  expect((await checked("table: z.literal('t-prod'), a: z.int()", files, { serverless })).said).toEqual([]);
});

test("so is a base file that does, even if only an import uses it, but not the stage's own file", async () => {
  const base = 'stage: dev\nstagebind.config.import: optional:${stage}.yml';
  expect((await checked('', layers(base))).said).toEqual(['other-stage ${stage}']);
  expect((await checked('', layers(base, 'stage: production'))).said).toEqual([]);
});

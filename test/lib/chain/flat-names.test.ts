import { expect, test } from 'vitest';
import * as z from 'zod';
import { boundNames } from '../../../lib/binding/reading.js';
import { secret } from '../../../lib/index.js';
import { configError, load, localSsm } from '../../support/fixtures.js';

async function withParameters(parameters, yaml = '', options = {}) {
  const ssm = await localSsm();
  for (const [name, value] of Object.entries(parameters)) ssm.put(name.startsWith('/') ? name : `/p/${name}`, value);
  return load(yaml, { ssm: { paths: ['/low', '/p'], transport: 'lean' }, ...options });
}

const db = z.object({ host: z.string() });
const numbers = z.record(z.string(), z.int());

test.each(['APP_DB_HOST', 'app_db_host', 'App_Db_Host', 'APP__DB__HOST', 'app/DB_HOST', 'app.db_host', 'APP_DB/host'])(
  '%s sets app.db.host above the files and below the variables',
  async (name) => {
    const environment = await withParameters({ [name]: 'ssm' }, 'app.db.host: file\nurl: ${app.db.host}');
    expect(environment.bind('', z.object({ app: z.object({ db }), url: z.string() }))).toEqual({
      app: { db: { host: 'ssm' } },
      url: 'ssm',
    });
    const { winner, shadowed } = environment.explain('app.db.host');
    expect([winner.origin, shadowed.map(({ value }) => value)]).toEqual([`SSM /p/${name}`, ['file']]);
    const overridden = await withParameters({ [name]: 'ssm' }, '', { env: { APP_DB_HOST: 'variable' } });
    expect(overridden.get('app.db.host')).toBe('variable');
  },
);

test.each([
  ['a nested name', { 'db/host': 'wins' }],
  ['JSON text', { db: '{"host":"wins"}' }],
  ['a packed value', { '_packed/plain-1': '{"stagebind":1,"values":[[["db","host"],"wins"]]}' }],
])('within one path, %s wins over a flat name, as it did before flat names were read', async (_, parameters) => {
  const environment = await withParameters({ ...parameters, DB_HOST: 'flat' });
  expect([environment.get('db.host'), environment.bind('', z.object({ db })).db.host]).toEqual(['wins', 'wins']);
});

test('a flat name wins over a nested one in a lower path, and upper case over lower case', async () => {
  const environment = await withParameters({ '/low/db/host': 'low', db_host: 'lower', DB_HOST: 'upper' });
  const { winner, shadowed } = environment.explain('db.host');
  expect([winner, ...shadowed].map(({ value }) => value)).toEqual(['upper', 'lower', 'low']);
});

test('a key of a map keeps its underscores, and a flat name changes or adds an entry as a variable does', async () => {
  const parameters = { 'limits/gold_tier': '1', 'limits/FREE_TIER': '2', LIMITS_OLD_PLAN: '3', LIMITS_NEW: '4' };
  const environment = await withParameters(parameters, 'limits: { OldPlan: 0 }');
  expect(environment.bind('limits', numbers)).toEqual({ gold_tier: 1, FREE_TIER: 2, OldPlan: 3, new: 4 });
});

test('a name that a field spells whole, or a folder in lower case, is not also read as flat', async () => {
  const parameters = { 'app/db_host': 'own', 'app/tags_max': '9', 'app/tags_extra/a': '1' };
  const environment = await withParameters(parameters, 'app: { db.host: file, tags.x: 1 }');
  expect(environment.bind('app', z.object({ db, dbHost: z.string(), tags: numbers, tagsMax: z.int() }))).toEqual({
    db: { host: 'file' },
    dbHost: 'own',
    tags: { x: 1 },
    tagsMax: 9,
  });
});

test('a single value may stand beside the flat names that start with its name', async () => {
  expect((await withParameters({ DB: 'orders', DB_HOST: 'h' })).bind('db', db)).toEqual({ host: 'h' });
});

test('flat names make a list, which comes whole from their path', async () => {
  const parameters = { APP_NODES_0_HOST: 'a', 'app/nodes/1/host': 'b', APP_PORTS: '1,2', APP_DB: '{"host":"c"}' };
  const environment = await withParameters(parameters, 'app.nodes: [{host: x}, {host: y}, {host: z}]');
  expect(environment.bind('app', z.object({ nodes: z.array(db), ports: z.array(z.int()), db }))).toEqual({
    nodes: [{ host: 'a' }, { host: 'b' }],
    ports: [1, 2],
    db: { host: 'c' },
  });
});

test('a flat name that a field reads is no unknown or extra key, and one that none reads still is', async () => {
  const environment = await withParameters({ DB_HOST: 'h', DB_HOTS: 'x', MY_LIST_0: 'a' }, '', {
    env: { MY_LIST: 'b' },
  });
  const fields = { db, my: z.object({ list: z.array(z.string()) }) };
  const { issues } = await configError(() => environment.bind('', z.strictObject(fields)));
  expect(issues.map(({ name }) => name)).toEqual(['DB_HOTS']);
  expect(environment.bind('', z.looseObject(fields))).toEqual({ db: { host: 'h' }, my: { list: ['b'] }, DB_HOTS: 'x' });
});

test('the prefix of the variables may be written or left out', async () => {
  const parameters = { SHOP_DB_HOST: 'a', DB_USER: 'b', shop_port: '1' };
  const environment = await withParameters(parameters, '', { envPrefix: 'shop' });
  const schema = z.strictObject({ db: db.extend({ user: z.string() }), port: z.int() });
  expect(environment.bind('', schema)).toEqual({ db: { host: 'a', user: 'b' }, port: 1 });
  expect(environment.resolve('${DB_HOST} ${PORT}')).toBe('a 1');
});

test('the keys of a JSON secret, and of JSON in a parameter, may be flat', async () => {
  const ssm = await localSsm();
  ssm.putSecret('s', '{"DB_HOST":"a","DB_PORTS":[1,2],"db_limits":"{\\"Gold_Tier\\":1}"}');
  ssm.put('/p/other', '{"DB_HOST":"b"}');
  const yaml = 'stagebind.config.import: aws-secretsmanager:s?prefix=app.';
  const environment = await load(yaml, { ssm: { paths: ['/p'], transport: 'lean' } });
  expect(environment.bind('app.db', db.extend({ ports: z.array(z.int()), limits: numbers }))).toEqual({
    host: 'a',
    ports: [1, 2],
    limits: { Gold_Tier: 1 },
  });
  expect(environment.explain('app.db.host').winner.value).toBe('[secret]');
  expect(environment.bind('other', z.strictObject({ db }))).toEqual({ db: { host: 'b' } });
});

test('an upper-case placeholder finds a flat name in any case, but no nested name or single word', async () => {
  const environment = await withParameters({ db_host: 'h', 'db/user': 'u', port: '5432' });
  expect(environment.resolve('${DB_HOST} ${DB_USER:none} ${PORT:80}')).toBe('h none 80');
});

test('every flat spelling of a secret field is secret', async () => {
  const environment = await withParameters({ DB_KEY: 'new', db_key: 'old' });
  environment.bind('db', z.object({ key: secret() }));
  const stored = environment.chain.sources.flatMap(({ kind, properties }) => (kind === 'ssm' ? properties : []));
  expect(stored.map((property) => environment.secrecy.isSecretAsWritten(property))).toEqual([true, true]);
});

test('a misspelled flat name is offered as a hint', async () => {
  const environment = await withParameters({ DB_HOTS: 'x' });
  expect((await configError(() => environment.bind('db', db))).message).toContain(
    'did you mean DB_HOTS (SSM /p/DB_HOTS)?',
  );
});

test('the schema says which name a flat one stands for', async () => {
  const environment = await withParameters({ DB_MAX_SIZE: '1', DB_OTHER: '2' });
  const names = boundNames([environment.read({ prefix: 'db', schema: z.object({ maxSize: z.int() }) })]);
  expect([...names].map(([{ origin }, name]) => [origin, name])).toEqual([['SSM /p/DB_MAX_SIZE', 'db.max-size']]);
});

test('a key with underscores in a file is not flat', async () => {
  expect((await load('DB_HOST: x')).get('db.host')).toBeUndefined();
});

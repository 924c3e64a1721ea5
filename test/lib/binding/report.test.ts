import { expect, test } from 'vitest';
import * as z from 'zod';
import { Snapshot } from '../../../lib/environment/snapshot.js';
import { duration, secret } from '../../../lib/index.js';
import { faults } from '../../support/binding.js';
import { bind, configError, load } from '../../support/fixtures.js';

test('a transform that throws is located, and other faults are still reported', async () => {
  const schema = z.object({ url: z.string().transform((text) => new URL(text)), port: z.int().min(2) });
  expect(await faults(bind('app: {url: nope, port: 1}', schema))).toEqual([
    'app.url: the schema threw: Invalid URL',
    'app.port: "1" must be at least 2',
  ]);
});

test('all problems come at once, each with its place and what to do', async () => {
  const files = {
    'application.yml': 'app:\n  database:\n    pasword: x\n',
    'application-prod.yml': 'app:\n  database:\n    timeout: 5 secs!\n',
  };
  const environment = await load(files, { profiles: ['prod'] });
  const { message } = await configError(() =>
    environment.bind('app.database', z.object({ timeout: duration(), password: secret() })),
  );
  expect(message).toBe(`2 problems in stage prod
  app.database.timeout: "5 secs!" is not a duration (such as 500ms, 30s, PT1M)
    at application-prod.yml:3:14
  app.database.password: required, and no source sets it
    set app.database.password in a config file, or APP_DATABASE_PASSWORD
    did you mean app.database.pasword (application.yml:3:5)?`);
});

test('in a local run without SSM, a missing secret is not sent to a config file', async () => {
  const { chain } = await load('');
  const snapshot = new Snapshot(chain, { profiles: [], localEnv: 'config/local.env' });
  const { issues } = await configError(() => snapshot.bind('db', z.object({ key: secret(), host: z.string() })));
  expect(issues.map(({ hints }) => hints)).toEqual([
    ['set DB_KEY in config/local.env'],
    ['set DB_HOST in config/local.env, or db.host in a config file'],
  ]);
});

test('a map at the root that nothing sets has a hint that needs no name', async () => {
  const environment = await load('');
  const { issues } = await configError(() => environment.bind('', z.record(z.string(), z.string())));
  expect(issues[0].hints).toEqual(['set at least one value, or give the schema a default']);
});

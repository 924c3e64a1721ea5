import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadEnvironment } from '../../../lib/index.js';
import { configError, folder, load } from '../../support/fixtures.js';

const originsOf = (environment) => {
  const { winner, shadowed } = environment.explain('v');
  return [winner, ...shadowed].map(({ origin }) => origin.replace(/:.*/, ''));
};
const setting = (...names) => Object.fromEntries(names.map((name) => [name, 'v: 1']));

test('includes come first, and groups expand in place, once', async () => {
  const environment = await load('stagebind.profiles: {include: i, group: {p: [a, b], a: [c, p]}}', {
    profiles: ['p', 'q'],
  });
  expect(environment.profiles).toEqual(['i', 'p', 'a', 'c', 'b', 'q']);
});

test('profiles.default stands in for no active profile', async () => {
  expect((await load('spring.profiles.default: a, b')).profiles).toEqual(['a', 'b']);
});

test("an import's variants outrank the profile's own file", async () => {
  const files = {
    ...setting('a.yml', 'b.yml', 'a-p.yml', 'b-p.yml', 'application-p.yml'),
    'application.yml': 'v: 1\nspring.config.import: a.yml, b.yml',
  };
  expect(originsOf(await load(files, { profiles: ['p'] }))).toEqual([
    'b-p.yml',
    'a-p.yml',
    'application-p.yml',
    'b.yml',
    'a.yml',
    'application.yml',
  ]);
});

test('imports are relative to their importer, take placeholders, and load once', async () => {
  const files = {
    'application.yml': 'v: 1\nwhere: sub\nspring.config.import: ${where}/a.yml',
    'sub/a.yml': 'v: 1\nspring.config.import: [b.yml, ../application.yml, a.yml]',
    'sub/b.yml': 'v: 1\nspring.config.import: classpath:/sub/a.yml',
  };
  expect(originsOf(await load(files))).toEqual(['sub/b.yml', 'sub/a.yml', 'application.yml']);
});

test('a folder, a format hint and a .env file can be imported', async () => {
  const files = {
    'application.yml': 'spring.config.import: [more/, "raw[.yml]", .env, "optional:configserver:x"]',
    ...setting('more/application.yml', 'raw'),
    '.env': 'V=${x}\nAPP_MAX_SIZE=2',
  };
  const environment = await load(files);
  expect(originsOf(environment)).toEqual(['.env', 'raw', 'more/application.yml']);
  expect([environment.get('v'), environment.get('app.maxSize')]).toEqual(['${x}', '2']);
});

test('an optional import is skipped if a placeholder in it is not set, and any other fails', async () => {
  const importing = (locations) =>
    load({ 'application.properties': `spring.config.import=${locations}`, 'a.yml': 'v: 1' });
  expect((await importing('optional:file:${user.home}/mine.yml, ${name:a}.yml')).get('v')).toBe('1');
  expect((await configError(importing('${name}.yml'))).message).toContain('${name} is not set');
});

test('the profiles option can be read as profiles.active', async () => {
  const files = {
    'application.yml':
      'spring.profiles.active: "@maven@"\nspring.config.import: optional:${stagebind.profiles.active:x}.yml',
    'p.yml': 'v: ${spring.profiles.active}',
  };
  expect((await load(files, { profiles: ['p'] })).get('v')).toBe('p');
  expect((await load(files)).profiles).toEqual(['@maven@']);
});

test('an inactive document imports nothing', async () => {
  const yaml =
    'v: 1\n---\nspring.config: {activate.on-profile: p, import: nope.yml}\n---\nspring.config.activate.on-cloud-platform: kubernetes\nv: 2';
  expect((await load(yaml)).get('v')).toBe('1');
});

test("one's own overrides come in by a variable", async () => {
  const dir = folder({ 'application.yml': 'v: 1', 'application-me.yml': 'v: 2', 'mine.yml': 'v: 3' });
  const valueWith = async (env) => (await loadEnvironment({ dir, env })).get('v');
  expect(await valueWith({ STAGEBIND_PROFILES_INCLUDE: 'me' })).toBe('2');
  expect(await valueWith({ SPRING_CONFIG_IMPORT: join(dir, 'mine.yml') })).toBe('3');
});

test('the name option renames the files', async () => {
  expect((await load({ 'shop.yml': 'v: 1', 'shop-p.yml': 'v: 2' }, { name: 'shop', profiles: ['p'] })).get('v')).toBe(
    '2',
  );
});

test('every broken file is reported together', async () => {
  const { issues } = await configError(
    load({ 'application.yml': 'a: [', 'application-p.yml': 'a: "' }, { profiles: ['p'] }),
  );
  expect(issues.map(({ name }) => name)).toEqual(['application.yml', 'application-p.yml']);
});

test('an extension may be in any case', async () => {
  const files = {
    ...setting('application.YAML', 'application-p.YML', 'db.Yml', 'db-p.YML', 'application-P.yml.bak'),
    'application.yml': 'v: 1\nspring.config.import: db.yml',
  };
  expect(originsOf(await load(files, { profiles: ['p'] }))).toEqual([
    'db-p.YML',
    'application-p.YML',
    'db.Yml',
    'application.yml',
    'application.YAML',
  ]);
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { jsonOf, localSsm, node, writeFiles } from '../support/fixtures.js';
import { CONFIG, PATH, PRINT, Project, packageOf, serviceOn } from './project.js';
import { CURRENT, RELEASES } from './versions.js';

const now = serviceOn(CURRENT);

/** A function that uses each import which the first release gave it. */
const program = (configModule) => `
  import { ConfigError, configure, defineConfig, duration, loadEnvironment, secret } from 'stagebind';
  import { evaluate } from 'stagebind/expression';
  import { createConfigHandler } from 'stagebind/handler';
  import middleware from 'stagebind/middy';
  import { app } from '${configModule}';
  ${PRINT}
  async function main() {
    configure({ ttl: '5m', maxStale: '1h' });
    const config = await app.get();
    const request = { context: {} };
    await middleware({ app }).before(request);
    const environment = await loadEnvironment();
    const error = await defineConfig('app.absent', secret()).get().catch((thrown) => thrown);
    print({
      config,
      isSame: config === (await app.get()) && config === request.context.config.app,
      masked: String(config.password),
      wait: evaluate(environment, "#{'\${app.name}'.length() + 's'}", { schema: duration() }),
      error: [error instanceof ConfigError, error.issues.map(({ code, name }) => [code, name])],
      served: (await createConfigHandler({ app })({}, {})).config,
    });
  }
  main();`;

const PRINTED = {
  config: CONFIG,
  isSame: true,
  masked: '[secret]',
  wait: 4000,
  error: [true, [['missing', 'app.absent']]],
  served: { app: expect.objectContaining({ name: 'shop', maxSize: 20, password: '[secret]' }) },
};

describe.each(RELEASES)('what was written against release $name', (release) => {
  const then = serviceOn(release);

  test('a function gives the same on the layer of this checkout, as ESM and as CommonJS', async () => {
    await now.ssmWithValues();
    const source = program('app-config');
    const commonJs = then.bundle(source, ['app-config', 'stagebind']);
    for (const project of [then, now]) {
      expect(await project.runFunction('function.mjs', source)).toEqual(PRINTED);
      expect(await project.runFunction('function.cjs', commonJs)).toEqual(PRINTED);
    }
  });

  test('a function that bundles the release gives the same on the layer of this checkout', async () => {
    await now.ssmWithValues();
    const code = then.bundle(program('app-config'), ['app-config']);
    expect(await now.runFunction('function.cjs', code)).toEqual(PRINTED);
  });

  test('every name that the package exported is still there, for import and for require', async () => {
    const entries = Object.keys(packageOf(release).exports).filter((entry) => entry !== './package.json');
    const script = `
      import { createRequire } from 'node:module';
      const names = [];
      for (const entry of ${JSON.stringify(entries.map((entry) => entry.replace('.', 'stagebind')))}) {
        const modules = { import: await import(entry), require: createRequire(import.meta.url)(entry) };
        for (const [way, all] of Object.entries(modules))
          for (const name of Object.keys(all)) names.push([way, entry, name].join(' '));
      }
      console.log(JSON.stringify(names));`;
    const namesIn = ({ dir }) => jsonOf(node(['names.mjs'], { cwd: writeFiles(dir, { 'names.mjs': script }) }));
    const [before, after] = [await namesIn(then), await namesIn(now)];
    expect(before).toContain('require stagebind defineConfig');
    expect(before.filter((name) => !after.includes(name))).toEqual([]);
  });

  test("the release's own test of its types still compiles", async () => {
    const usage = readFileSync(join(release.root, 'test/support/typed-usage.ts'), 'utf8');
    const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: 'nodenext', types: [] };
    const files = {
      'package.json': '{"type": "module"}',
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'usage.ts': usage,
    };
    const { dir } = new Project(CURRENT, files, ['@middy', '@aws-sdk']);
    const tsc = join(CURRENT.root, 'node_modules/typescript/bin/tsc');
    expect(await node([tsc], { cwd: dir })).toMatchObject({ code: 0, output: '' });
  });

  test('every command still has every flag', async () => {
    const listed = async (project, line, pattern) => (await project.command(line)).stdout.match(pattern) ?? [];
    const commands = await listed(then, '--help', /(?<=^ {2})\w+(?= \[options\])/gm);
    expect(commands).toContain('push');
    for (const command of commands) {
      const flagsOf = (project) => listed(project, `${command} --help`, /(?<=^ {2}(?:-\w, )?)--?\w[\w-]*/gm);
      const [before, after] = await Promise.all([flagsOf(then), flagsOf(now)]);
      expect(before).toContain('--stage');
      expect(after, command).toEqual(expect.arrayContaining(before));
    }
  });

  test.each(['check --stage prod', 'show', 'explain app.url', 'diff prod prod', 'push values.json --dry-run'])(
    'a script finds all that it did in the output of %s --json',
    async (line) => {
      await now.ssmWithValues();
      for (const { dir } of [then, now]) writeFiles(dir, { 'values.json': '{"app": {"maxSize": 2}}' });
      expect(await now.json(line)).toMatchObject(await then.json(line));
    },
  );

  test("the release's demo service gives the same config", async () => {
    await localSsm({ parameters: { '/config/shop/dev/app/database/password': 'stored' } });
    const names = readdirSync(join(release.root, 'infra/config')).map((name) => `infra/config/${name}`);
    const files = Object.fromEntries(
      ['serverless.yml', ...names].map((name) => [name, readFileSync(join(release.root, name))]),
    );
    const configOn = async (version) => (await new Project(version, files).json('invoke --stage dev --reveal')).config;
    const before = await configOn(release);
    expect(before).toHaveProperty('database');
    expect(await configOn(CURRENT)).toEqual(before);
  });
});

describe.each(RELEASES)('on a layer of release $name, a function that bundles this checkout', (release) => {
  const then = serviceOn(release);

  test.each([
    ["the layer's config", 'app-config'],
    ['its own copy of the schema', './config/schema.ts'],
  ])('works with %s', async (_, configModule) => {
    await now.ssmWithValues();
    const code = now.bundle(program(configModule), ['app-config']);
    expect(await then.runFunction('function.cjs', code)).toEqual(PRINTED);
  });

  test('is told that current() and defineEnv() need a newer layer', async () => {
    const code = now.bundle(`
      import { defineEnv } from 'stagebind';
      import * as z from 'zod';
      import { app } from './config/schema.ts';
      const attempts = [() => app.current(), () => defineEnv(z.object({}))].map(async (attempt) => attempt());
      Promise.allSettled(attempts).then((all) => console.log(JSON.stringify(all.map(({ reason }) => reason?.message))));`);
    expect(await then.runFunction('function.cjs', code)).toEqual(Array(2).fill(expect.stringContaining('newer layer')));
  });

  test('can refresh: many calls share a load, listeners hear of it, and a failed one keeps the config', async () => {
    const ssm = await now.ssmWithValues();
    const code = now.bundle(`
      import { app } from './config/schema.ts';
      const put = (Value) => fetch(process.env.AWS_ENDPOINT_URL_SSM, {
        method: 'POST',
        headers: { 'x-amz-target': 'AmazonSSM.PutParameter' },
        body: JSON.stringify({ Name: '${PATH}app/max-size', Value, Type: 'String', Overwrite: true }),
      });
      async function main() {
        const heard = [];
        app.onChange((next, previous) => heard.push([previous.maxSize, next.maxSize]));
        const configs = [await app.get()];
        await put('21');
        configs.push(...(await Promise.all([app.refresh(), app.refresh(), app.refresh()])), await app.get());
        await put('many');
        configs.push(await app.refresh());
        console.log(JSON.stringify({ sizes: configs.map(({ maxSize }) => maxSize), heard }));
      }
      main();`);
    ssm.requests.length = 0;
    expect(await then.runFunction('function.cjs', code)).toEqual({
      sizes: [20, 21, 21, 21, 21, 21],
      heard: [[20, 21]],
    });
    const loads = ssm.requests.filter(({ action, input }) => action === 'GetParametersByPath' && !input.NextToken);
    expect(loads).toHaveLength(3);
  });
});

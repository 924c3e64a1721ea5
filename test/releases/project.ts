import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, expect } from 'vitest';
import { background } from '../support/background.js';
import { jsonOf, localSsm, node, temporaryFolder, writeFiles } from '../support/fixtures.js';

export const PATH = '/config/shop/prod/';

export const packageOf = ({ root }) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** A service as a user of the first release wrote it. Users do not rewrite theirs, so only add to it. */
const SERVICE = {
  'serverless.yml': 'service: shop\nprovider: {name: aws, stage: prod, runtime: nodejs24.x}',
  'config/schema.ts': `
    import { dataSize, defineConfig, duration, list, secret } from 'stagebind';
    import * as z from 'zod';
    export const app = defineConfig('app', z.strictObject({
      name: z.string(), build: z.string(), url: z.string(), wait: duration(), upload: dataSize(),
      regions: list(z.string()), owner: z.string(), team: z.string(),
      maxSize: z.int(), password: secret(), hosts: z.array(z.string()),
      db: z.object({ host: z.string(), port: z.int().default(5432) }),
      notes: z.record(z.string(), z.string()).default({}),
      partners: z.array(z.object({ url: z.string(), token: secret() })),
    }));`,
  'config/application.yml': `
stagebind.config.import: [team.json, 'optional:absent.yml']
app: {name: base, build: 1.10, wait: 90s, upload: 2MB, regions: 'eu, us', max-size: 1, hosts: [from-file]}
app.url: https://\${app.db.host}:\${PORT_NUMBER:443}
---
spring.config.activate.on-profile: dev
app.name: dev`,
  'config/application-prod.properties': 'app.name=shop\napp.owner=caf\\u00e9',
  'config/team.json': '{"app": {"team": "payments"}}',
};

/** What the service keeps in SSM. */
export const VALUES = {
  maxSize: 20,
  password: 'pa$$ "word" ${literal}',
  hosts: Array.from({ length: 12 }, (_, n) => `host-${n}`),
  db: { host: 'db.internal' },
  notes: { Greeting: 'grüße\nzwei', 'a.b': '0123', first: 'x'.repeat(3000), second: 'y'.repeat(3000) },
  partners: [...'abc'].map((letter) => ({ url: `https://${letter}`, token: `token-${letter}` })),
};

/** What a function gets from the files and those values. */
export const CONFIG = {
  ...VALUES,
  name: 'shop',
  build: '1.10',
  url: 'https://db.internal:443',
  wait: 90_000,
  upload: 2 * 1024 * 1024,
  regions: ['eu', 'us'],
  owner: 'café',
  team: 'payments',
  db: { host: 'db.internal', port: 5432 },
};

/** For programs: prints a value as JSON, with its secrets revealed. */
export const PRINT = `const print = (value) =>
  console.log(JSON.stringify(value, function (key, part) { return this[key]?.reveal?.() ?? part; }));`;

const projects = new Map();
const folders = [];
afterAll(() => {
  for (const dir of folders) rmSync(dir, { recursive: true, force: true });
});

function folderForAllTests(files) {
  folders.push(temporaryFolder());
  return writeFiles(folders.at(-1), files);
}

/** The service with one version of stagebind installed. The tests of a file share it, and its layer. */
export function serviceOn(version) {
  if (!projects.has(version)) projects.set(version, new Project(version, SERVICE));
  return projects.get(version);
}

/** A user's project. It uses stagebind only by its command line and its public imports. */
export class Project {
  #main;
  #modules;
  #stored;

  constructor(version, files, packages = []) {
    this.dir = folderForAllTests(files);
    this.#main = join(version.root, packageOf(version).bin.stagebind);
    mkdirSync(join(this.dir, 'node_modules'));
    symlinkSync(version.root, join(this.dir, 'node_modules/stagebind'));
    for (const name of ['zod', ...packages])
      symlinkSync(join(version.root, 'node_modules', name), join(this.dir, 'node_modules', name));
  }

  command(line) {
    return node([this.#main, ...line.split(' ')], { cwd: this.dir });
  }

  json(line) {
    return jsonOf(this.command(`${line} --json`));
  }

  tryPush(app, ...flags) {
    return node(this.#pushArguments(app, flags), { cwd: this.dir });
  }

  async push(app, ...flags) {
    const { code, output } = await this.tryPush(app, ...flags);
    expect(code, output).toBe(0);
  }

  /** A local SSM that holds what this project's `push` makes of VALUES. Only the first call has to push. */
  async ssmWithValues() {
    const ssm = await localSsm();
    if (this.#stored) for (const { Name, Value, Type } of this.#stored) ssm.put(Name, Value, Type);
    else await this.push(VALUES);
    this.#stored ??= [...ssm.parameters.values()];
    return ssm;
  }

  startPush(app) {
    return background(this.#pushArguments(app, []), { cwd: this.dir });
  }

  /** The node_modules folder of the project's layer. */
  layerModules() {
    this.#modules ??= this.json('build --out out').then(() => join(this.dir, 'out/layer/nodejs/node_modules'));
    return this.#modules;
  }

  /** A function's code with this project's copy of stagebind, and all else that it imports, bundled in. */
  bundle(contents, external = []) {
    const options = { bundle: true, platform: 'node', format: 'cjs', write: false, logLevel: 'error', external };
    return buildSync({ ...options, stdin: { contents, resolveDir: this.dir } }).outputFiles[0].text;
  }

  /** Runs a function on the project's layer, and gives what it printed. */
  async runFunction(file, source, env = {}) {
    const modules = await this.layerModules();
    const dir = folderForAllTests({ [file]: source });
    // Lambda searches NODE_PATH for `import` too, which plain Node does not.
    if (file.endsWith('.mjs')) symlinkSync(modules, join(dir, 'node_modules'));
    const variables = { AWS_LAMBDA_FUNCTION_NAME: 'checkout', NODE_PATH: modules, ...env };
    return jsonOf(node(['--no-experimental-require-module', file], { cwd: dir, env: variables }));
  }

  /** The config that a function on the project's layer gets. */
  config(env) {
    return this.runFunction('function.cjs', `${PRINT}\nrequire('app-config').app.get().then(print);`, env);
  }

  #pushArguments(app, flags) {
    writeFiles(this.dir, { 'values.json': JSON.stringify({ app }) });
    return [this.#main, 'push', 'values.json', '--yes', ...flags];
  }
}

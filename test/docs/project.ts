import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { parse, stringify } from 'yaml';
import { startLocalSsm } from '../../infra/testing.js';
import { ROOT, run, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { startMoto } from '../support/moto.js';

/** The folder and the AWS account of someone who follows one page. */
export class Project {
  #home = temporaryFolder();
  #dir = join(this.#home, 'shop');
  #aws;

  constructor() {
    mkdirSync(this.#dir);
    // Packages lie above the project, where Node finds them and Serverless does not zip them.
    const modules = join(this.#home, 'node_modules');
    mkdirSync(modules);
    symlinkSync(ROOT, join(modules, 'stagebind'));
    for (const name of readdirSync(join(ROOT, 'node_modules')))
      if (!name.startsWith('.') && name !== 'stagebind')
        symlinkSync(join(ROOT, 'node_modules', name), join(modules, name));

    // The real npx is slow, and downloads what it does not find.
    const bin = join(this.#home, 'bin');
    mkdirSync(bin);
    writeFileSync(join(bin, 'npx'), '#!/bin/sh\nexec "$@"\n', { mode: 0o755 });
    symlinkSync(join(ROOT, 'dist/esm/infra/cli/main.js'), join(bin, 'stagebind'));
  }

  copyExample(name) {
    cpSync(join(ROOT, 'docs/examples', name), this.#dir, { recursive: true });
  }

  async useMoto() {
    this.#aws = await startMoto();
  }

  async #awsVariables() {
    this.#aws ??= await startLocalSsm();
    return this.#aws.env;
  }

  async putParameter(Name, Value, Type) {
    const endpoint = (await this.#awsVariables()).AWS_ENDPOINT_URL;
    const client = new SSMClient({ endpoint, region: 'eu-west-1' });
    await client.send(new PutParameterCommand({ Name, Value, Type, Overwrite: true }));
  }

  has(path) {
    return existsSync(join(this.#dir, path));
  }

  write(path, text) {
    writeFiles(this.#dir, { [path]: text });
  }

  mergeYaml(path, text) {
    const before = this.has(path) ? parse(readFileSync(join(this.#dir, path), 'utf8')) : {};
    this.write(path, stringify(merged(before, parse(text, { logLevel: 'error' }))));
  }

  /** Runs a line of shell, and gives its exit code and all that a terminal would show. */
  async shell(command) {
    const folders = [join(this.#home, 'bin'), join(ROOT, 'node_modules/.bin'), dirname(process.execPath)];
    const env = {
      ...(await this.#awsVariables()),
      AWS_REGION: 'eu-west-1',
      PATH: [...folders, process.env.PATH].join(delimiter),
      HOME: this.#home,
      NO_COLOR: '1',
      SLS_TELEMETRY_DISABLED: '1',
      CDK_DISABLE_CLI_TELEMETRY: 'true',
    };
    const { code, stdout } = await run('sh', ['-c', `exec 2>&1; ${command}`], { cwd: this.#dir, env });
    return { code, output: stdout };
  }

  typeCheck() {
    const compilerOptions = {
      target: 'es2023',
      module: 'preserve',
      types: ['node'],
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      paths: { 'app-config': ['./shop/config/schema.ts'] },
    };
    writeFiles(this.#home, { 'check.json': JSON.stringify({ compilerOptions, include: ['shop'] }) });
    return run(join(ROOT, 'node_modules/.bin/tsc'), ['--project', 'check.json'], { cwd: this.#home });
  }

  async close() {
    await this.#aws?.close();
    rmSync(this.#home, { recursive: true, force: true });
  }
}

function merged(base, addition) {
  const isMap = (value) => value?.constructor === Object;
  if (!isMap(base) || !isMap(addition)) return addition;
  const entries = Object.entries(addition).map(([key, value]) => [key, merged(base[key], value)]);
  return { ...base, ...Object.fromEntries(entries) };
}

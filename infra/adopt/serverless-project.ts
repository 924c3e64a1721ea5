// Asks the framework what each stage's variables are, and traces where it got them.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { attempt } from '../../lib/chain/chain.js';
import { fail } from '../../lib/errors/config-error.js';
import { isPlainObject } from '../../lib/formats/object.js';
import type { SsmAccess } from '../aws/ssm-access.js';
import { type Deployment, splitVariables } from '../deployment/deployment.js';
import { codeFilesIn } from '../init/project.js';
import {
  dotenvFilesOf,
  type Framework,
  FrameworkError,
  findFramework,
  isServerless4,
  printService,
  runScript,
  type ServiceFile,
} from '../project/framework.js';
import { isScript, readServerlessData } from '../project/serverless-file.js';
import { DEFAULT_REGION, ServerlessVariables } from '../project/serverless-variables.js';
import { dotenvLines, dotenvsIn } from './dotenv-files.js';
import { EnvironmentSection } from './environment-section.js';
import { functionsOf } from './serverless-functions.js';
import { readStoredValue, type StoredValue } from './stored-values.js';
import { Tracer } from './tracer.js';
import { type Project, type StageVariables, type Trace, textOf, valuesExcept } from './variables.js';

export interface ServerlessProject extends Project {
  /** A text of the file, without these variables. Nothing for a script, which only its author can edit. */
  textWithout(moved: readonly string[], text: string): string | undefined;
}

type Connect = (deployment: Deployment) => Promise<SsmAccess>;

const REFERENCE = /self:\s*provider(?:\.environment(?:\.(\w+))?)?(?=\s*[,}]|\.\$)/g;

export async function serverlessProject(
  deployments: readonly Deployment[],
  file: ServiceFile,
  connect: Connect,
): Promise<ServerlessProject> {
  const { root, name } = file;
  const framework =
    findFramework(root) ??
    fail({ code: 'option', name, message: 'is read with osls or serverless, and neither is installed here' });
  const readers = deployments.map((deployment) => new StageReader(deployment, file, framework));
  const named = deployments.map(({ stage }) => stage);
  const stages: StageVariables[] = [];
  for (const reader of readers) stages.push(await reader.read(named, connect));

  const original = readFileSync(join(root, name), 'utf8');
  const sectionOf = (text: string) => (isScript(name) ? undefined : new EnvironmentSection(text, name));
  const namesByStage = stages.map(({ values }) => Object.keys(values));
  const textWithout = (moved: readonly string[], text: string) => sectionOf(text)?.without(moved, namesByStage);
  const section = sectionOf(original);
  return {
    stages,
    keepsSecrets: true,
    otherDotenvs: [],
    textWithout,
    pinOf(variable, staying) {
      const texts = readers.map((reader) => reader.textThatStays(staying));
      const isReferred = texts.some((text) =>
        [...text.matchAll(REFERENCE)].some(([, own = variable]) => own === variable),
      );
      return isReferred ? 'another part of the file refers to it' : section?.pinOf(variable);
    },
    valuesWithout(moved, stage) {
      const text = textWithout(moved, original);
      const edited = text === undefined ? undefined : readers[stages.indexOf(stage)]?.environmentIn(text);
      return edited ?? valuesExcept(moved, stage);
    },
  };
}

class StageReader {
  readonly #deployment: Deployment;
  readonly #file: ServiceFile;
  readonly #framework: Framework;
  /** The file before its variables are resolved, and those that it includes. */
  readonly #written: Record<string, unknown>;
  readonly #included = new Map<string, unknown>();
  #printed: Record<string, unknown> = {};

  constructor(deployment: Deployment, file: ServiceFile, framework: Framework) {
    this.#deployment = deployment;
    this.#file = { ...file, flags: { ...file.flags, stage: deployment.stage } };
    this.#framework = framework;
    this.#written = isScript(file.name)
      ? this.#ask(() => runScript(framework, this.#file, () => {}))
      : Object(readServerlessData(file.root, file.name));
  }

  async read(stages: readonly string[], connect: Connect): Promise<StageVariables> {
    const printed = this.#ask(() => printService(this.#framework, this.#file));
    this.#printed = printed;
    const values = environmentOf(printed);
    const { known } = splitVariables(values);
    const stored = new Map<string, StoredValue>();
    const unread = new Map<string, [name: string, region: string | undefined]>();
    const { tracer, variables } = this.#resolver(stages, (name, region) => {
      const key = `${region} ${name}`;
      if (!stored.has(key)) unread.set(key, [name, region]);
      return stored.get(key);
    });
    const traceAll = () =>
      Object.keys(values).map((name): [string, Trace] => {
        const text = known[name];
        if (text === undefined)
          return [name, { pieces: [], stays: 'only CloudFormation knows its value', isOpaque: true }];
        const marked = attempt(() => variables.at(`provider.environment.${name}`));
        return [name, this.#checked(name, text, marked !== undefined && tracer.traceOf(marked))];
      });

    // The resolver cannot wait, so each round reads the parameters that the last one asked for.
    let traces = traceAll();
    for (; unread.size > 0; traces = traceAll()) {
      const ssm = await connect(this.#deployment);
      for (const [key, [name, region]] of unread) stored.set(key, await readStoredValue(name, region, ssm));
      unread.clear();
    }
    // Only to learn which files the rest of the service includes.
    for (const key of Object.keys(this.#written)) attempt(() => variables.at(key));
    const functions = functionsOf(printed, this.#deployment.settings, this.#framework);
    return { deployment: this.#deployment, values, traces: new Map(traces), functions };
  }

  /** All that may refer to a variable, once only these are left in `provider.environment`. */
  textThatStays(staying: ReadonlySet<string>): string {
    const { environment, ...provider } = Object(this.#written.provider);
    const left = isPlainObject(environment) ? [...staying].map((name) => environment[name]) : environment;
    return JSON.stringify([{ ...this.#written, provider }, left, ...this.#included.values()]);
  }

  /** What the framework makes of another text of the file. */
  environmentIn(text: string): Record<string, unknown> {
    const { root, name, flags } = this.#file;
    // Beside the real one, so that `${file(…)}`, the plugins and the .env files are found.
    const trial = `serverless.stagebind-${process.pid}${extname(name)}`;
    try {
      writeFileSync(join(root, trial), text, { flag: 'wx' });
      const file = { root, name: trial, flags: { ...flags, config: trial } };
      const edited = this.#ask(() => printService(this.#framework, file), 'could not be read once it was edited');
      this.#demandSameRest(edited);
      return environmentOf(edited);
    } finally {
      rmSync(join(root, trial), { force: true });
    }
  }

  /** A script that the file includes may read a variable too. */
  #demandSameRest(edited: Record<string, unknown>): void {
    const partOf = (service: Record<string, unknown>, key: string) =>
      JSON.stringify(key === 'provider' ? { ...Object(service.provider), environment: undefined } : service[key]);
    const differsIn = (other: Record<string, unknown>) => (key: string) =>
      partOf(other, key) !== partOf(this.#printed, key);
    const changed = Object.keys(this.#printed).filter(differsIn(edited));
    // What holds a time, say, differs without any edit.
    const unsteady = changed.length > 0 ? changed.filter(differsIn(printService(this.#framework, this.#file))) : [];
    const [key] = changed.filter((each) => !unsteady.includes(each));
    const hints = ['a script that it includes may read provider.environment; let it read from `custom` instead'];
    if (key)
      fail({
        code: 'invalid',
        name: key,
        message: `would differ in stage ${this.#deployment.stage}`,
        origin: this.#file.name,
        hints,
      });
  }

  get #dotenv() {
    return dotenvLines(
      dotenvFilesOf(this.#framework, this.#file.root, this.#deployment.stage, this.#printed.useDotenv),
    );
  }

  /** A trace counts only if it gives what the framework did. */
  #checked(name: string, text: string, trace: Trace | false): Trace {
    const written = environmentOf(this.#written)[name];
    if (isScript(this.#file.name) && written !== undefined && !this.#isSpelledOut(name, written))
      return { pieces: [], stays: 'the script works it out', isOpaque: true };
    // Today the file wins over such a line. Over the config, a variable would win.
    const line = this.#dotenv.get(name);
    if (line && line.text !== text && trace && !trace.stays && !trace.from?.startsWith('.env'))
      return { ...trace, stays: `${line.file} has another value for it, which would win in local runs` };
    if (trace && textOf(trace.pieces) === text) return trace;
    // The resolver leaves an escaped `\${` to the framework.
    if (typeof written === 'string' && !/(?<!\\)\$\{[a-z][\w.-]*[:(]/.test(written))
      return { pieces: [{ kind: 'text', text }] };
    const stays = trace ? 'only the framework can work it out' : 'a plugin or a script sets it';
    return { pieces: [], stays, isOpaque: true };
  }

  /** Anything else may come from the shell, or differ from one deploy to the next. */
  #isSpelledOut(name: string, value: unknown): boolean {
    const text = String(value).replace(/\W/g, '\\$&');
    const entry = new RegExp(
      `\\b${name.replace(/\W/g, '\\$&')}['"]?\\s*:\\s*(['"]${text}['"]|${text})\\s*(,|}|//|$)`,
      'm',
    );
    return codeFilesIn(this.#file.root).some((path) => entry.test(readFileSync(path, 'utf8')));
  }

  #resolver(stages: readonly string[], storedValue: (name: string, region?: string) => StoredValue | undefined) {
    const { root, flags } = this.#file;
    const { stage } = this.#deployment;
    const { params, stages: sections, provider, useDotenv } = this.#printed;
    const paramsByStage = [
      ...Object.entries(Object(params)),
      ...Object.entries(Object(sections)).map(([key, section]) => [key, Object(section).params] as const),
    ];
    const tracer = new Tracer({
      root,
      stage,
      stages,
      region: flags.region ?? Object(provider).region ?? DEFAULT_REGION,
      dotenv: this.#dotenv,
      dotenvByStage: useDotenv || isServerless4(this.#framework) ? dotenvsIn(root) : new Map(),
      storedValue,
      stagesWithParam: (name) =>
        name in { ...flags.param } ? [] : paramsByStage.filter(([, own]) => name in Object(own)).map(([key]) => key),
    });
    const readFile = (path: string) => {
      if (!this.#included.has(path)) this.#included.set(path, readServerlessData(root, path));
      return this.#included.get(path);
    };
    const sources = { options: { stage }, params: flags.param ?? {}, env: {}, readFile, trace: tracer.trace };
    const variables = new ServerlessVariables(this.#written, {
      ...sources,
      isServerless4: isServerless4(this.#framework),
    });
    return { tracer, variables };
  }

  #ask<T>(question: () => T, message = 'could not be read by the framework'): T {
    try {
      return question();
    } catch (error) {
      if (!(error instanceof FrameworkError)) throw error;
      const hints = error.message.split('\n').map((line) => line.trim());
      return fail({
        code: 'option',
        name: this.#file.name,
        message: `${message}, for stage ${this.#deployment.stage}`,
        hints,
      });
    }
  }
}

function environmentOf(service: Record<string, unknown>): Record<string, unknown> {
  const { environment } = Object(service.provider);
  const entries = isPlainObject(environment) ? Object.entries(environment) : [];
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

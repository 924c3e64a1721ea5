import { createRequire } from 'node:module';
import { join } from 'node:path';
import { loadStage } from '../../../../infra/deployment/stage.js';
import { Store } from '../../../../infra/local-ssm/store.js';
import { applyPlan } from '../../../../infra/parameters/apply.js';
import { pulledDocument } from '../../../../infra/parameters/nested-document.js';
import { planPush } from '../../../../infra/parameters/plan.js';
import { Readers } from '../../../../infra/parameters/reading/readers.js';
import { storedValues } from '../../../../infra/parameters/reading/stored.js';
import { fileRequest, restoreRequest } from '../../../../infra/parameters/request.js';
import { readValuesFile } from '../../../../infra/parameters/wanted/values-file.js';
import { Queue } from '../../../../infra/parameters/writing/lock.js';
import { PathStore } from '../../../../infra/parameters/writing/path-store.js';
import { defineConfig, loadEnvironment } from '../../../../lib/index.js';
import { pushesIn, withoutLocks } from '../../../../lib/remote/ssm/lock.js';
import { definitionsOf } from '../../../../lib/runtime/definition.js';
import { folder, writeFiles } from '../../../support/fixtures.js';
import { Timeline } from './timeline.js';

export const PATH = '/config/shop/dev/';
export const secure = (value) => ({ value, type: 'SecureString' });
export const packed = (values) =>
  JSON.stringify({ stagebind: 1, values: Object.entries(values).map(([name, text]) => [name.split('.'), text]) });

export const awsError = (name, status = 400, message = '') =>
  Object.assign(new Error(message), { name, $fault: 'client', $metadata: { httpStatusCode: status } });
export const lostReply = () => Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });
export const isLock = (name) => name.includes('_packed/lock-');

/** Bound config as plain data, with its secrets revealed. */
export function revealed(value) {
  if (value?.reveal) return value.reveal();
  if (Array.isArray(value)) return value.map(revealed);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, revealed(part)]));
}

/** What a function makes of a listing. Under `npm run test:releases`, the function has a release's code. */
export function environmentOf(parameters, emptyFolder) {
  const { TEST_READS_WITH: release } = process.env;
  const load = release ? createRequire(import.meta.url)(release).loadEnvironment : loadEnvironment;
  const client = { send: async () => ({ Parameters: parameters }) };
  return load({ dir: emptyFolder, env: {}, ssm: { paths: [PATH], client } });
}

/** A stage whose config is `schema` at `prefix`, ready for any number of sites. */
export async function stageFor(
  schema,
  { prefix = 'app', files = {}, environment = {}, consumers = [], elsewhere = [] } = {},
) {
  const root = folder({ 'config/.keep': '', 'empty/.keep': '', ...files });
  const deployment = { root, service: 'shop', stage: 'dev', settings: {}, environment, consumers };
  const definitions = definitionsOf({ app: defineConfig(prefix, schema) }, 'schema');
  const stage = await loadStage(deployment, { definitions, options: {} });
  return {
    root,
    schema,
    prefix,
    readers: await Readers.load(stage, { transport: async () => ({ Parameters: elsewhere }) }),
  };
}

export async function openSite(schema, parameters = {}, options = {}) {
  const site = new Site(await stageFor(schema, options));
  for (const [name, value] of Object.entries(parameters)) site.put(name, value);
  site.reset(site.parameters);
  return site;
}

let files = 0;

/** One path in an SSM that lives in memory and in virtual time, and answers only what a deploy role may ask. */
export class Site {
  store = new Store();
  /** The path after each write. */
  history = [];
  /** Listings show the path as it was this many milliseconds ago. */
  lag = 0;

  constructor(stage, seed) {
    Object.assign(this, stage);
    this.time = new Timeline(seed);
    this.reset([]);
  }

  reset(parameters) {
    this.store.parameters.clear();
    for (const parameter of parameters) this.store.parameters.set(parameter.Name, parameter);
    this.first = parameters;
    this.history = [];
  }

  get parameters() {
    return [...this.store.parameters.values()];
  }

  /** How each push that has left a lock stands. */
  pushStates() {
    return pushesIn(this.parameters).map(({ state }) => state);
  }

  /** An edit in the console. */
  put(name, seed) {
    const { value = seed, type = 'String' } = Object(seed);
    this.store.put({ Name: PATH + name, Value: value, Type: type, Overwrite: true, Tier: 'Intelligent-Tiering' });
    this.#record(PATH + name);
  }

  stored() {
    const entryOf = ({ Name, Value, Type }) => [
      Name.slice(PATH.length),
      Type === 'String' ? Value : { value: Value, type: Type },
    ];
    return Object.fromEntries(this.parameters.map(entryOf));
  }

  /** The names that were written or deleted, in order, but for locks. */
  writes() {
    return this.history.filter(({ name }) => !isLock(name)).map(({ name }) => name.slice(PATH.length));
  }

  environment(parameters) {
    return environmentOf(parameters, join(this.root, 'empty'));
  }

  /** What a deployed function gets. */
  async bound(parameters = this.parameters, schema = this.schema) {
    return revealed((await this.environment(parameters)).bind(this.prefix, schema));
  }

  /** What functions got after each write. It throws if one of them would have failed. */
  boundAfterEachWrite() {
    return Promise.all(this.history.map(({ parameters }) => this.bound(parameters)));
  }

  async pull(reveal = false) {
    return pulledDocument(await storedValues(this.parameters, this.readers), reveal).document;
  }

  /** `values` is YAML, what goes under the prefix, or `{ restore: parameters }`. */
  async request(values, { file = 'yml', ...flags }) {
    if (values.restore) return restoreRequest(values.restore, this.readers);
    const name = `values-${++files}.${file}`;
    const document = this.prefix ? { [this.prefix]: values } : values;
    writeFiles(this.root, { [name]: typeof values === 'string' ? values : JSON.stringify(document) });
    return fileRequest(await readValuesFile(join(this.root, name)), this.readers, flags);
  }

  async plan(values, flags = {}) {
    return planPush(await this.request(values, flags), withoutLocks(this.parameters), this.readers);
  }

  /**
   * Pushes as the command does. `atPrompt` runs between the plan and the first write. `onWrite` stands between the push
   * and SSM, and gets `{ name, input, count, send, die }`.
   */
  push(values, { atPrompt, onWrite = ({ send }) => send(), latency = () => 10, signal, ...flags } = {}) {
    const started = this.time.now;
    const said = [];
    return new Promise((resolve, reject) => {
      const store = this.#connect(latency, onWrite, () => resolve({ killed: true }));
      const watcher = { onProgress: (message) => said.push(message), signal };
      const task = async () => {
        const request = await this.request(values, flags);
        const replan = (parameters) => planPush(request, parameters, this.readers);
        const plan = await replan(withoutLocks(await new Queue(store, watcher).quietListing()));
        await atPrompt?.(plan);
        const outcome = await applyPlan(plan, store, { ...watcher, replan, user: 'ada', keyId: flags.keyId });
        return { ...outcome, plan, said, took: this.time.now - started };
      };
      this.time.run(task).then(resolve, reject);
    });
  }

  #connect(latency, onWrite, onDeath) {
    const { time } = this;
    let count = 0;
    const write = async (command) => {
      const { input } = command;
      const name = input.Name ?? input.Names[0];
      const send = () => this.#write(command.constructor.name.replace('Command', ''), input, name);
      const die = () => {
        onDeath();
        time.leave();
        return new Promise(() => {});
      };
      await time.sleep(latency());
      return onWrite({ name, input, count: ++count, send, die });
    };
    const read = async ({ action, input }) => {
      if (action !== 'GetParametersByPath') throw { code: 'AccessDeniedException', status: 400 };
      await time.sleep(latency());
      return this.#replica().run(action, input);
    };
    const clock = { now: () => time.now, sleep: (milliseconds) => time.sleep(milliseconds) };
    return new PathStore(PATH, { client: { send: write }, liveTransport: read }, clock);
  }

  #write(action, input, name) {
    if (action !== 'PutParameter' && action !== 'DeleteParameters') throw awsError('AccessDeniedException');
    try {
      return this.store.run(action, input);
    } catch (error) {
      throw awsError(error.type, error.status, error.message);
    } finally {
      this.#record(name);
    }
  }

  #record(name) {
    this.history.push({ name, at: this.time.now, parameters: this.parameters });
  }

  #replica() {
    if (this.lag === 0) return this.store;
    const { parameters = this.first } = this.history.findLast(({ at }) => at <= this.time.now - this.lag) ?? {};
    const replica = new Store();
    for (const parameter of parameters) replica.parameters.set(parameter.Name, parameter);
    return replica;
  }
}

// Deploys a template in the worst order that it allows: whatever reads the config runs as soon as all that it depends
// on is there, and is deleted only when nothing else can be.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { folder, node } from '../../support/fixtures.js';
import { stackEvents } from '../../support/stack-events.js';
import { ACCOUNT, REGION } from './account.js';
import { evaluate, namesIn } from './intrinsics.js';
import { RESOURCE_TYPES } from './resource-types.js';

const RUN_HANDLER = `
const [, handler, event, timeout] = process.argv;
const [end, at] = [Date.now() + timeout * 1000, handler.lastIndexOf('.')];
const file = ['.js', '.cjs'].map((extension) => './' + handler.slice(0, at) + extension).find(fs.existsSync);
(async () => require(file)[handler.slice(at + 1)](JSON.parse(event), { getRemainingTimeInMillis: () => end - Date.now() }))()
  .then((result) => ({ result }), (error) => ({ error: String(error) }))
  .then((outcome) => console.log(JSON.stringify(outcome)));`;

const isCustom = ({ Properties }) => Properties?.ServiceToken !== undefined;

export class Stack {
  /** What each function gave when it was invoked the moment that it had been made. */
  firstResults = {};
  #made = new Map();
  #deployed;

  constructor(account, name = 'shop') {
    Object.assign(this, { account, name });
  }

  /** Takes `{ template, folderOf(S3Key) }`. A failure is rolled back, and gives the custom resource's reason. */
  async deploy(next) {
    const before = this.#deployed;
    const failure = await this.#apply(next);
    const stuck = failure && before && (await this.#apply(before));
    if (stuck) throw new Error(`The rollback failed: ${stuck}`);
    this.#deployed = failure ? before : next;
    await this.#removeAllBut(this.#deployed?.template.Resources ?? {});
    for (const { Export, Value } of Object.values(this.#deployed?.template.Outputs ?? {}))
      if (Export) this.account.exports.set(Export.Name, this.#evaluate(Value));
    return failure;
  }

  remove() {
    return this.#removeAllBut({});
  }

  /** The resolved properties of the first resource whose id starts so. */
  propertiesOf(start) {
    return [...this.#made].find(([id]) => id.startsWith(start))[1].properties;
  }

  /** A cold start of the first function whose id starts so. It gives `{ result }` or `{ error }`, and `log`. */
  invoke(start, event = {}, env = {}) {
    const isIt = ([id, { resource }]) => id.startsWith(start) && resource.Type === 'AWS::Lambda::Function';
    return this.#run([...this.#made].find(isIt)[1], event, env);
  }

  async #apply({ template, folderOf }) {
    const { Resources } = template;
    const needsOf = (id) =>
      [namesIn(Resources[id].Properties), Resources[id].DependsOn ?? []].flat().filter((name) => name in Resources);
    const withNeeds = (id, order = new Set(), path = []) => {
      if (path.includes(id)) throw new Error(`Circular dependency: ${[...path, id].join(', ')}`);
      for (const other of order.has(id) ? [] : needsOf(id)) withNeeds(other, order, [...path, id]);
      return order.add(id);
    };
    const ids = Object.keys(Resources);
    const readers = ids.filter((id) => isCustom(Resources[id]) || Resources[id].Type === 'AWS::Lambda::Function');
    const earliest = readers.map((id) => [...withNeeds(id)]).sort((a, b) => a.length - b.length);
    for (const id of new Set([...earliest.flat(), ...ids.flatMap((each) => [...withNeeds(each)])])) {
      const failure = await this.#put(id, { resource: Resources[id], needs: needsOf(id), folderOf });
      if (failure) return failure;
    }
  }

  async #put(id, { resource, needs, folderOf }) {
    const properties = this.#evaluate(resource.Properties ?? {});
    const last = this.#made.get(id);
    const name = `${this.name}-${id}`;
    const made = { ...last, id, resource, needs, properties, folderOf, name };
    this.#made.set(id, made);
    if (isDeepStrictEqual(last?.properties, properties)) return;
    if (isCustom(resource)) return this.#signal(last ? 'Update' : 'Create', made, last?.properties);
    const context = { account: this.account, name, last: last?.result };
    made.result = await RESOURCE_TYPES[resource.Type]?.put(properties, context);
    made.result ??= { Ref: name, Arn: `arn:aws:other:${REGION}:${ACCOUNT}:${name}` };
    const servesStack = /GateFunction|Publisher$/.test(id);
    if (properties.Layers && !servesStack) this.firstResults[id] = await this.#run(made, {});
  }

  async #removeAllBut(kept) {
    for (;;) {
      const doomed = [...this.#made.values()].filter(({ id }) => !(id in kept));
      const free = doomed.filter(({ id }) => !doomed.some(({ needs }) => needs.includes(id)));
      const next = free.find(({ resource }) => !isCustom(resource)) ?? free[0];
      if (!next) return;
      const { id, resource, properties, name, result: last } = next;
      const failure = isCustom(resource) && (await this.#signal('Delete', next));
      if (failure) throw new Error(`${id} could not be deleted: ${failure}`);
      await RESOURCE_TYPES[resource.Type]?.remove?.(properties, { account: this.account, name, last });
      this.#made.delete(id);
    }
  }

  async #signal(type, { properties }, OldResourceProperties) {
    const { event, answers } = await stackEvents();
    const provider = [...this.#made.values()].find(({ result }) => result?.Arn === properties.ServiceToken);
    const { log } = await this.#run(provider, { ...event(type, properties), OldResourceProperties });
    const [{ Status, Reason } = { Reason: `no answer: ${log}` }] = answers;
    return Status === 'SUCCESS' ? undefined : Reason;
  }

  async #run({ properties, folderOf, name }, event, added = {}) {
    const { Code, Handler, Layers, Role, Timeout = 3, Environment } = properties;
    const layer = [...this.#made.values()].find(({ result }) => result?.Ref === Layers.at(-1));
    const opt = layer.folderOf(layer.properties.Content.S3Key);
    const task = Code.ZipFile ? folder({ 'index.js': Code.ZipFile }) : folderOf(Code.S3Key);
    const env = {
      ...Environment?.Variables,
      NODE_OPTIONS: Environment?.Variables?.NODE_OPTIONS?.replace('/opt', opt),
      NODE_PATH: join(opt, 'nodejs/node_modules'),
      LAMBDA_TASK_ROOT: task,
      AWS_LAMBDA_FUNCTION_NAME: name,
      AWS_ENDPOINT_URL: this.account.endpoint,
      AWS_ACCESS_KEY_ID: Role.split('/').at(-1),
      // The simulator is slow, and this suite is not about time.
      STAGEBIND_TIMEOUT: '60s',
      ...added,
    };
    const args = ['--eval', RUN_HANDLER, Handler, JSON.stringify(event), String(Timeout)];
    const { code, stdout, output: log } = await node(args, { cwd: task, env });
    return { ...(code === 0 ? JSON.parse(stdout.trim().split('\n').at(-1)) : { error: log }), log };
  }

  #evaluate(value) {
    const pseudo = { Partition: 'aws', Region: REGION, AccountId: ACCOUNT, StackName: this.name, URLSuffix: 'example' };
    const attribute = (id, name) => this.#made.get(id).result[name] ?? `${id}.${name}`;
    const ref = (name) => (name.startsWith('AWS::') ? pseudo[name.slice(5)] : attribute(name, 'Ref'));
    return evaluate(value, { ref, attribute, imported: (name) => this.account.exports.get(name) });
  }
}

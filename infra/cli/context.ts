import type { Snapshot } from '../../lib/environment/snapshot.js';
import type { Values } from '../../lib/formats/object.js';
import { type Bindings, bindAll } from '../../lib/runtime/bind-all.js';
import { type Leaf, leavesOf } from '../../lib/serving/leaves.js';
import { type FoundService, findService, type ServiceFlags } from '../service/find-service.js';
import { loadSchemaModule, type SchemaModule } from '../service/schema-module.js';
import { connectSsm, type SsmAccess } from '../service/ssm-access.js';
import { type Conditions, loadStage, localVariables, type Stage, snapshotOf } from '../service/stage.js';
import { UsageError } from './usage-error.js';

export interface Flags extends ServiceFlags {
  readonly json?: boolean;
  readonly offline?: boolean;
  readonly set?: Values;
}

/** A command's exit code. */
export type Exit = Promise<0 | 1>;

/** What the commands share: the service, its schema module, and one connection to SSM for each region. */
export class Context {
  readonly flags: Flags;
  readonly #connections = new Map<string, Promise<SsmAccess>>();
  #schema: Promise<SchemaModule> | undefined;

  constructor(flags: Flags) {
    this.flags = flags;
  }

  /** `needsName` is for commands whose result holds the service's name even offline. */
  service(stage = this.flags.stage, needsName = !this.flags.offline): FoundService {
    const service = findService(process.cwd(), { ...this.flags, stage });
    if (service.name) return service;
    if (needsName) throw new UsageError('There is no serverless.yml here to name the service; pass --service');
    return { ...service, name: 'service' };
  }

  schema(service: FoundService): Promise<SchemaModule> {
    this.#schema ??= loadSchemaModule(service);
    return this.#schema;
  }

  async stage(service: FoundService): Promise<Stage> {
    return loadStage(service, await this.schema(service), this.flags.set);
  }

  ssm({ region, awsProfile }: FoundService): Promise<SsmAccess> {
    // As in Serverless, the shell's credentials win over provider.profile.
    const profile = process.env.AWS_PROFILE || process.env.AWS_ACCESS_KEY_ID ? undefined : awsProfile;
    const key = `${region} ${profile}`;
    const connection = this.#connections.get(key) ?? connectSsm({ region, profile });
    this.#connections.set(key, connection);
    return connection;
  }

  async conditions(service: FoundService): Promise<Conditions> {
    const transport = this.flags.offline ? undefined : (await this.ssm(service)).transport;
    return { transport, shell: process.env, overrides: this.flags.set };
  }

  /** A stage's chain, with the variables that serverless.yml spells out and those of the shell. */
  async load(stageName?: string): Promise<{ stage: Stage; snapshot: Snapshot }> {
    const service = this.service(stageName);
    const stage = await this.stage(service);
    return { stage, snapshot: await snapshotOf(stage, localVariables(service), await this.conditions(service)) };
  }
}

export function bindStage({ definitions }: Stage, snapshot: Snapshot): { bindings: Bindings; leaves: Leaf[] } {
  const bindings = bindAll(snapshot, new Set(definitions.values()), undefined, new Map());
  const leaves = [...bindings.values()].flatMap(({ reading, value }) => leavesOf(reading, value, snapshot.secrecy));
  return { bindings, leaves: [...new Map(leaves.map((leaf) => [leaf.name, leaf])).values()] };
}

export const showValue = ({ value, secret }: Pick<Leaf, 'value' | 'secret'>): string =>
  secret ? String(value) : JSON.stringify(value);

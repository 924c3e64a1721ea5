import type { Snapshot } from '../../lib/environment/snapshot.js';
import type { Values } from '../../lib/formats/object.js';
import { type Bindings, bindAll } from '../../lib/runtime/bind-all.js';
import { type Leaf, leavesOf } from '../../lib/serving/leaves.js';
import { connectSsm, type SsmAccess } from '../aws/ssm-access.js';
import type { Deployment } from '../deployment/deployment.js';
import { loadSchemaModule, type SchemaModule } from '../deployment/schema-module.js';
import { type Conditions, loadStage, localVariables, type Stage, snapshotOf } from '../deployment/stage.js';
import { type DeploymentFlags, findDeployment } from '../project/find-deployment.js';
import { UsageError } from './usage-error.js';

export interface Flags extends DeploymentFlags {
  readonly json?: boolean;
  readonly offline?: boolean;
  readonly set?: Values;
}

/** A command's exit code. */
export type Exit = Promise<number>;

/** What the commands share: the service, its schema module, and one connection to SSM for each region. */
export class Context {
  readonly flags: Flags;
  readonly #connections = new Map<string, Promise<SsmAccess>>();
  #schema: Promise<SchemaModule> | undefined;

  constructor(flags: Flags) {
    this.flags = flags;
  }

  /** `needsName` is for commands whose result holds the service's name even offline. */
  deployment(stage = this.flags.stage, needsName = !this.flags.offline): Deployment {
    const deployment = findDeployment(process.cwd(), { ...this.flags, stage });
    if (deployment.service) return deployment;
    if (needsName) throw new UsageError('There is no serverless.yml here to name the service; pass --service');
    return { ...deployment, service: 'service' };
  }

  schema(deployment: Deployment): Promise<SchemaModule> {
    this.#schema ??= loadSchemaModule(deployment);
    return this.#schema;
  }

  async stage(deployment: Deployment): Promise<Stage> {
    return loadStage(deployment, await this.schema(deployment), this.flags.set);
  }

  ssm({ region, awsProfile }: Deployment): Promise<SsmAccess> {
    // As in Serverless, the shell's credentials win over provider.profile.
    const profile = process.env.AWS_PROFILE || process.env.AWS_ACCESS_KEY_ID ? undefined : awsProfile;
    const key = `${region} ${profile}`;
    const connection = this.#connections.get(key) ?? connectSsm({ region, profile });
    this.#connections.set(key, connection);
    return connection;
  }

  async conditions(deployment: Deployment): Promise<Conditions> {
    const transport = this.flags.offline ? undefined : (await this.ssm(deployment)).transport;
    return { transport, shell: process.env, overrides: this.flags.set };
  }

  /** A stage's chain, with the variables that serverless.yml spells out and those of the shell. */
  async load(stageName?: string): Promise<{ stage: Stage; snapshot: Snapshot }> {
    const deployment = this.deployment(stageName);
    const stage = await this.stage(deployment);
    return { stage, snapshot: await snapshotOf(stage, localVariables(deployment), await this.conditions(deployment)) };
  }
}

export function bindStage({ definitions }: Stage, snapshot: Snapshot): { bindings: Bindings; leaves: Leaf[] } {
  const bindings = bindAll(snapshot, new Set(definitions.values()), undefined, new Map());
  const leaves = [...bindings.values()].flatMap(({ reading, value }) => leavesOf(reading, value, snapshot.secrecy));
  return { bindings, leaves: [...new Map(leaves.map((leaf) => [leaf.name, leaf])).values()] };
}

export const showValue = ({ value, secret }: Pick<Leaf, 'value' | 'secret'>): string =>
  secret ? String(value) : JSON.stringify(value);

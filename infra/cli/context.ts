import { printable } from '../../lib/errors/config-error.js';
import type { Values } from '../../lib/formats/object.js';
import { asksForOffline } from '../../lib/runtime/settings.js';
import { withoutExported } from '../../lib/sources/exported.js';
import { connectSsm, type SsmAccess } from '../aws/ssm-access.js';
import { type Consumer, type Deployment, moduleName, splitVariables } from '../deployment/deployment.js';
import { describePlace, type Place, placeOf } from '../deployment/place.js';
import { type Configs, findSchema, loadSchemaModule, type SchemaModule } from '../deployment/schema-module.js';
import { type Conditions, type LocalOptions, loadStage, type Stage } from '../deployment/stage.js';
import { stageWarnings } from '../deployment/stage-warnings.js';
import { type PreparedStage, type PrepareOptions, prepareStage } from '../layer/prepare-stage.js';
import { clientConfigOf } from '../project/aws-identity.js';
import { type DeploymentFlags, findDeployment } from '../project/find-deployment.js';
import { paint, say, UsageError, warn } from './output.js';

export interface Flags extends DeploymentFlags {
  readonly json?: boolean;
  readonly set?: Values;
  readonly function?: string;
}

/** A command's exit code. */
export type Exit = Promise<number>;

/** What the commands share: each stage's deployment, its schema module, and its connection to AWS. */
export class Context {
  readonly flags: Flags;
  readonly #deployments = new Map<string | undefined, Deployment>();
  readonly #schemas = new Map<string, Promise<SchemaModule>>();
  readonly #connections = new Map<string, Promise<SsmAccess>>();
  readonly #said = new Set<string>();

  constructor(flags: Flags) {
    this.flags = { ...flags, offline: flags.offline || asksForOffline(process.env) };
  }

  /** Its service is '' if nothing names one. */
  foundDeployment(stage = this.flags.stage): Deployment {
    const warnOnce = (message: string) => this.#once(message, () => sayWarning(message));
    const deployment =
      this.#deployments.get(stage) ?? findDeployment(process.cwd(), { ...this.flags, stage }, warnOnce);
    this.#deployments.set(stage, deployment);
    const inherited = hiddenByOuterRun(deployment).join(', ');
    if (inherited)
      warnOnce(`this is inside \`stagebind run\`, whose values win over stage ${deployment.stage}'s for ${inherited}`);
    return deployment;
  }

  /** `needsName` is for commands whose result holds the service's name even offline. */
  deployment(stage = this.flags.stage, needsName = !this.flags.offline): Deployment {
    const deployment = this.foundDeployment(stage);
    if (deployment.service) return deployment;
    const { ssm } = deployment.settings;
    const nameGivesPath = ssm !== false && !ssm?.paths;
    if (needsName && nameGivesPath)
      throw new UsageError('No serverless.yml or stagebind.yml here names the service; pass --service or --ssm-path');
    return { ...deployment, service: 'service' };
  }

  schema(deployment: Deployment): Promise<SchemaModule> {
    // The settings of two stages may name different modules.
    const key = JSON.stringify([findSchema(deployment), moduleName(deployment)]);
    const schema = this.#schemas.get(key) ?? loadSchemaModule(deployment);
    this.#schemas.set(key, schema);
    return schema;
  }

  /** The stage's files, after a warning if its name looks like a slip. */
  async stage(deployment: Deployment): Promise<Stage> {
    await this.warnOfUnknownStage(deployment);
    return this.stageWithoutWarning(deployment);
  }

  async warnOfUnknownStage(deployment: Deployment): Promise<void> {
    const warnings = await stageWarnings(deployment);
    this.#once(JSON.stringify(warnings), () => warn(warnings));
  }

  async stageWithoutWarning(deployment: Deployment): Promise<Stage> {
    const schema = await this.schema(deployment);
    this.#refuseIgnoredFlags(schema);
    return loadStage(deployment, schema, this.flags.set);
  }

  #refuseIgnoredFlags({ options: { ssm } }: Configs): void {
    if (this.flags.ssmPath && (ssm === false || ssm?.paths))
      throw new UsageError('--ssm-path has no effect, because the schema module sets `ssm` through configure()');
  }

  ssm({ region, identity = {} }: Deployment): Promise<SsmAccess> {
    const key = JSON.stringify([region, identity]);
    const connection = this.#connections.get(key) ?? clientConfigOf(region, identity).then(connectSsm);
    this.#connections.set(key, connection);
    return connection;
  }

  /** Says which paths, region and account a command that writes or lists the stage's own values is working on. */
  async announce(deployment: Deployment): Promise<Place> {
    const stage = await this.stageWithoutWarning(deployment);
    const read = await placeOf(stage, await this.ssm(deployment));
    const place = { ...read, paths: stage.manifest.paths || [] };
    this.#sayPlace(place);
    const written = place.paths.at(-1);
    if (written && !read.paths.includes(written))
      sayWarning(`no function reads ${written}, because STAGEBIND_SSM_PATHS is set in their environment`);
    return place;
  }

  /** The same for a command that binds the stage, with the shell's variables. Offline there is no place. */
  async announceRead(stage: Stage): Promise<Place | undefined> {
    if (this.flags.offline || stage.manifest.paths === false) return undefined;
    const place = await placeOf(stage, await this.ssm(stage.deployment), process.env);
    this.#sayPlace(place);
    return place;
  }

  async conditions(deployment: Deployment): Promise<Conditions> {
    const transport = this.flags.offline ? undefined : (await this.ssm(deployment)).transport;
    return { transport, shell: withoutExported(process.env), overrides: this.flags.set };
  }

  /** The function that `--function` names. */
  consumer({ consumers }: Deployment): Consumer | undefined {
    const { function: name } = this.flags;
    const consumer = consumers.find((each) => each.name === name);
    if (name === undefined || consumer) return consumer;
    if (consumers.length === 0)
      throw new UsageError(
        "--function needs a serverless file with functions; here, set a function's variables in the shell",
      );
    const names = consumers.map((each) => each.name).join(', ');
    throw new UsageError(`No function named ${JSON.stringify(name)} has the layer; those that have it are ${names}`);
  }

  get localOptions(): LocalOptions {
    const { offline = false, set: overrides } = this.flags;
    return { offline, overrides, shell: withoutExported(process.env) };
  }

  async prepare(deployment: Deployment, options?: PrepareOptions): Promise<PreparedStage> {
    await this.warnOfUnknownStage(deployment);
    const prepared = await prepareStage(deployment, options);
    this.#refuseIgnoredFlags(prepared.stage);
    return prepared;
  }

  #sayPlace(place: Place): void {
    const line = describePlace(place);
    this.#once(line, () => say(line));
  }

  #once(key: string, speak: () => void): void {
    if (!this.#said.has(key)) speak();
    this.#said.add(key);
  }
}

/** `run` hands its own stage's `provider.environment` down, and nothing tells those variables from the shell's. */
function hiddenByOuterRun({ environment }: Deployment): string[] {
  const shell = withoutExported(process.env);
  if (!shell.STAGEBIND_LAYER) return [];
  const declared = Object.entries(splitVariables(environment).known);
  return declared.flatMap(([name, text]) => ((shell[name] ?? text) === text ? [] : name));
}

const sayWarning = (message: string) => say(`${paint('yellow', 'warning:', process.stderr)} ${printable(message)}`);

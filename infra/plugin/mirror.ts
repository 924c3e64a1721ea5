import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { issuesOf, renderIssue } from '../../lib/errors/config-error.js';
import type { SsmAccess } from '../aws/ssm-access.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';
import { zipLayer } from '../layer/layer-files.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { deployedMirror } from '../mirror/find-mirror.js';
import { publisherFiles } from '../mirror/publisher-files.js';
import { mirrorAccess, mirrorResources } from '../mirror/resources.js';
import { mirrorReaders, readsMirroredLocations } from '../mirror/scope.js';
import { LAYER_NAME, type Uploader } from './layer-zip.js';
import type { PluginUtils, Serverless } from './serverless-types.js';

/** What the rest of the plugin knows. */
export interface PluginState {
  deployment(): Deployment;
  /** The stage in the working tree. */
  builtStage(): Promise<Stage>;
  /** The stage that is being deployed. */
  packagedStage(): Stage;
  ssm(): Promise<SsmAccess>;
}

/** The parts of Serverless that only the mirror uses. */
interface Internals {
  service: {
    package: { artifactDirectoryName: string };
    provider: {
      shouldNotDeploy?: boolean;
      iam?: { role?: { permissionsBoundary?: unknown } };
      rolePermissionsBoundary?: unknown;
    };
  };

  getProvider(name: 'aws'): { naming: { getLambdaLogicalId(name: string): string } };
}

interface CompiledFunction {
  Properties: Record<string, unknown>;
  DependsOn?: string | string[];
  Condition?: string;
}

const ZIP_NAME = 'stagebind-mirror.zip';
const id = (name: string) => `StagebindMirror${name}`;

/** The plugin's hooks for the mirror. They do nothing for a service without one. */
export function mirrorHooks(serverless: Serverless, log: PluginUtils['log'], state: PluginState) {
  const mirror = new MirrorSteps(serverless as Serverless & Internals, log, state);
  const ifOn = (step: () => Promise<void>) => () => (state.deployment().settings.mirror ? step() : undefined);
  return {
    'before:package:compileFunctions': ifOn(() => mirror.prepareFunctions()),
    'after:package:compileFunctions': ifOn(() => mirror.addResources()),
    'after:aws:deploy:deploy:uploadArtifacts': ifOn(() => mirror.uploadPublisher()),
    'after:deploy:deploy': ifOn(() => mirror.reportAfterDeploy()),
    'before:deploy:function:deploy': ifOn(() => mirror.keepVariable()),
  };
}

class MirrorSteps {
  readonly #serverless: Serverless & Internals;
  readonly #log: PluginUtils['log'];
  readonly #state: PluginState;

  constructor(serverless: Serverless & Internals, log: PluginUtils['log'], state: PluginState) {
    this.#serverless = serverless;
    this.#log = log;
    this.#state = state;
  }

  get #zipPath(): string {
    return join(this.#serverless.serviceDir, '.serverless', ZIP_NAME);
  }

  get #template() {
    return this.#serverless.service.provider.compiledCloudFormationTemplate;
  }

  /** Before the functions are compiled, so that the variable counts towards their versions. No local run sees it. */
  async prepareFunctions(): Promise<void> {
    const stage = await this.#state.builtStage();
    this.#setVariable(stage, mirrorAccess(stage, id).location);
    const others = stage.deployment.consumers.filter((consumer) => !readsMirroredLocations(stage, consumer));
    for (const { name } of others)
      this.#log.notice(`stagebind: ${name} has SSM paths of its own, so it reads SSM and not the mirror.`);
  }

  /** The publisher is no function of the service, so that no bundler, VPC or variable of the service applies to it. */
  async addResources(): Promise<void> {
    const stage = await this.#state.builtStage();
    const { provider, package: packaging } = this.#serverless.service;
    const { naming } = this.#serverless.getProvider('aws');
    const { Resources, Outputs } = this.#template;
    const layer = Outputs[naming.getLambdaLayerOutputLogicalId(LAYER_NAME)]?.Value as { Ref: string };
    const { S3Bucket } = Object(Resources[layer.Ref]?.Properties.Content);
    const readers = mirrorReaders(stage).map(({ name }) => this.#compiledFunction(name));
    // A role may exist only under the same condition as its function.
    const roles = readers
      .filter(({ Condition }) => !Condition)
      .map(({ Properties }) => JSON.stringify(Properties.Role));

    const { resources, readerStatements, publishedId } = mirrorResources(stage, {
      id,
      code: { S3Bucket, S3Key: `${packaging.artifactDirectoryName}/${ZIP_NAME}` },
      layer,
      readerRoles: [...new Set(roles)].map((role) => JSON.parse(role)),
    });
    const PermissionsBoundary = provider.iam?.role?.permissionsBoundary ?? provider.rolePermissionsBoundary;
    if (PermissionsBoundary) Object.assign(resources[id('Role')]?.Properties ?? {}, { PermissionsBoundary });
    // A copy, because Serverless edits the template in place, and these share objects with it and with each other.
    Object.assign(Resources, JSON.parse(JSON.stringify(resources)));
    for (const reader of readers) reader.DependsOn = [reader.DependsOn ?? [], publishedId].flat();
    this.#grant(stage, readerStatements);
    writeFileSync(this.#zipPath, zipLayer(await publisherFiles(stage)));
  }

  async uploadPublisher(): Promise<void> {
    const { service, pluginManager } = this.#serverless;
    if (service.provider.shouldNotDeploy) return;
    const deployer = (pluginManager.plugins as Partial<Uploader>[]).find((plugin) => plugin.uploadZipFile);
    if (!deployer?.uploadZipFile)
      throw new this.#serverless.classes.Error("This version of Serverless cannot upload the mirror's publisher.");
    await deployer.uploadZipFile({ filename: this.#zipPath, s3KeyDirname: service.package.artifactDirectoryName });
  }

  /** The publisher never fails an update, so this is where a deployer learns how the mirror stands. */
  async reportAfterDeploy(): Promise<void> {
    try {
      const ssm = await this.#state.ssm();
      const bucket = await this.#deployedBucket(ssm);
      if (!bucket) return;
      const [{ QUIET_TIME }, { describePublication, publishHere }] = await Promise.all([
        import('../mirror/publish.js'),
        import('../mirror/publish-here.js'),
      ]);
      const publication = await publishHere(this.#state.packagedStage(), bucket, ssm, QUIET_TIME);
      this.#log.notice(`stagebind: ${describePublication(publication, bucket.address.url)}`);
    } catch (error) {
      const issues = issuesOf(error).map(renderIssue);
      this.#log.warning(['stagebind: the mirror could not be checked from here:', ...issues].join('\n'));
    }
  }

  /** `deploy function` replaces all of a function's variables, and can resolve no reference. */
  async keepVariable(): Promise<void> {
    const address = await deployedMirror(this.#state.deployment(), (await this.#state.ssm()).transport);
    if (address) this.#setVariable(await this.#state.builtStage(), address.url);
  }

  async #deployedBucket({ transport, clientConfig }: SsmAccess): Promise<MirrorBucket | undefined> {
    const address = await deployedMirror(this.#state.deployment(), transport);
    return address && new (await import('../mirror/bucket.js')).MirrorBucket(address, clientConfig);
  }

  #setVariable(stage: Stage, STAGEBIND_MIRROR: unknown): void {
    for (const { name, environment } of mirrorReaders(stage)) {
      const definition = this.#serverless.service.functions?.[name];
      if (definition && environment.STAGEBIND_MIRROR === undefined)
        definition.environment = { ...definition.environment, STAGEBIND_MIRROR };
    }
  }

  #compiledFunction(name: string): CompiledFunction {
    const { naming } = (this.#serverless as Internals).getProvider('aws');
    return this.#template.Resources[naming.getLambdaLogicalId(name)] as CompiledFunction;
  }

  #grant(stage: Stage, statements: readonly object[]): void {
    const aws = this.#serverless.getProvider('aws');
    const names = mirrorReaders(stage).map(({ name }) => name);
    const custom = names.filter((name) => aws.getCustomExecutionRole(this.#serverless.service.functions?.[name] ?? {}));
    const role = this.#template.Resources[aws.naming.getRoleLogicalId()];
    const [policy] = (role?.Properties.Policies ?? []) as { PolicyDocument: { Statement: unknown[] } }[];
    if (custom.length < names.length) policy?.PolicyDocument.Statement.push(...statements);
    if (custom.length === 0) return;
    const text = JSON.stringify(statements, null, 2);
    this.#log.notice(`stagebind: to read the mirror, the custom role of ${custom.join(', ')} also needs:\n${text}`);
  }
}

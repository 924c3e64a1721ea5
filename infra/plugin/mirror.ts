import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { issuesOf, renderIssue } from '../../lib/errors/config-error.js';
import type { SsmAccess } from '../aws/ssm-access.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';
import { zipLayer } from '../layer/layer-files.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { deployedMirror, openBucket } from '../mirror/find-mirror.js';
import { publisherFiles } from '../mirror/publisher-files.js';
import { MirrorTemplate } from './mirror-template.js';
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

/** How Serverless uploads a package. It offers plugins no other way to add a file. */
interface Uploading {
  service: { package: { artifactDirectoryName: string }; provider: { shouldNotDeploy?: boolean } };
  pluginManager: { plugins: { uploadZipFile?(file: { filename: string; s3KeyDirname: string }): Promise<unknown> }[] };
}

const ZIP_NAME = 'stagebind-mirror.zip';

/** The plugin's hooks for the mirror. They do nothing for a service without one. */
export function mirrorHooks(serverless: Serverless, log: PluginUtils['log'], state: PluginState) {
  const mirror = new MirrorSteps(serverless as Serverless & Uploading, log, state);
  const ifOn = (step: () => Promise<void>) => () => (state.deployment().settings.mirror ? step() : undefined);
  return {
    'before:package:compileFunctions': ifOn(() => mirror.setVariable()),
    'after:package:compileFunctions': ifOn(() => mirror.addResources()),
    'after:aws:deploy:deploy:uploadArtifacts': ifOn(() => mirror.uploadPublisher()),
    'after:deploy:deploy': ifOn(() => mirror.reportAfterDeploy()),
    'before:deploy:function:deploy': ifOn(() => mirror.keepVariable()),
    'before:remove:remove': ifOn(() => mirror.noteBucket()),
    'after:remove:remove': ifOn(() => mirror.sweepBucket()),
  };
}

class MirrorSteps {
  readonly #serverless: Serverless & Uploading;
  readonly #log: PluginUtils['log'];
  readonly #state: PluginState;
  #bucketBeforeRemoval: MirrorBucket | undefined;

  constructor(serverless: Serverless & Uploading, log: PluginUtils['log'], state: PluginState) {
    this.#serverless = serverless;
    this.#log = log;
    this.#state = state;
  }

  get #zipPath(): string {
    return join(this.#serverless.serviceDir, '.serverless', ZIP_NAME);
  }

  /** Just before the functions are compiled: the variable then counts towards their versions, and no local run has it. */
  async setVariable(): Promise<void> {
    (await this.#template()).setVariable();
  }

  async addResources(): Promise<void> {
    (await this.#template()).addResources(`${this.#serverless.service.package.artifactDirectoryName}/${ZIP_NAME}`);
    writeFileSync(this.#zipPath, zipLayer(await publisherFiles(await this.#state.builtStage())));
  }

  async uploadPublisher(): Promise<void> {
    const { service, pluginManager } = this.#serverless;
    if (service.provider.shouldNotDeploy) return;
    const deployer = pluginManager.plugins.find((plugin) => plugin.uploadZipFile);
    if (!deployer?.uploadZipFile)
      throw new this.#serverless.classes.Error("This version of Serverless cannot upload the mirror's publisher.");
    await deployer.uploadZipFile({ filename: this.#zipPath, s3KeyDirname: service.package.artifactDirectoryName });
  }

  /** The publisher never fails an update, so this is where a deployer learns how the mirror stands. */
  reportAfterDeploy(): Promise<void> {
    return this.#orWarn('the mirror could not be checked from here', async () => {
      const bucket = await this.#deployedBucket();
      if (!bucket) return;
      const { describePublication, publishHere } = await import('../mirror/publish-here.js');
      const publication = await publishHere(this.#state.packagedStage(), bucket, await this.#state.ssm());
      this.#log.notice(`stagebind: ${describePublication(publication, bucket.address.url)}`);
    });
  }

  /** `deploy function` replaces all of a function's variables, and can resolve no reference. */
  async keepVariable(): Promise<void> {
    const address = await deployedMirror(this.#state.deployment(), await this.#state.ssm());
    if (address) (await this.#template()).setVariable(address.url);
  }

  noteBucket(): Promise<void> {
    return this.#orWarn("the mirror's bucket could not be looked up", async () => {
      this.#bucketBeforeRemoval = await this.#deployedBucket();
    });
  }

  /** The stack empties and deletes the bucket. Since it held secrets, this makes sure. */
  sweepBucket(): Promise<void> {
    return this.#orWarn("make sure that the mirror's bucket is gone", async () => {
      const bucket = this.#bucketBeforeRemoval;
      // A mirror that can still be found was not this stack's.
      if (!bucket || (await this.#deployedBucket())) return;
      await (await import('../mirror/empty-bucket.js')).removeLeftovers(bucket);
    });
  }

  async #template(): Promise<MirrorTemplate> {
    return new MirrorTemplate(this.#serverless, await this.#state.builtStage(), this.#log);
  }

  async #deployedBucket(): Promise<MirrorBucket | undefined> {
    const ssm = await this.#state.ssm();
    const address = await deployedMirror(this.#state.deployment(), ssm);
    return address && openBucket(address, ssm);
  }

  /** For steps beside the stack's own work, which need permissions that a deployer may not have. */
  async #orWarn(message: string, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.#log.warning([`stagebind: ${message}:`, ...issuesOf(error).map(renderIssue)].join('\n'));
    }
  }
}

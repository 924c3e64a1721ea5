import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { issuesOf, renderIssue } from '../../lib/errors/config-error.js';
import { connectSsm, type SsmAccess } from '../aws/ssm-access.js';
import type { Stage } from '../deployment/stage.js';
import { zipLayer } from '../layer/layer-files.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { deployedMirror, openBucket } from '../mirror/find-mirror.js';
import { publisherFiles } from '../mirror/resources/publisher.js';
import { packagedStage } from './gate.js';
import type { Host } from './host.js';
import { MirrorTemplate } from './mirror-template.js';
import { deployersClientConfig, uploadZip } from './serverless-internals.js';

const ZIP_NAME = 'stagebind-mirror.zip';

/** The plugin's hooks for the mirror. They do nothing for a service without one. */
export function mirrorHooks(host: Host, builtStage: () => Promise<Stage>) {
  const mirror = new MirrorSteps(host, builtStage);
  const ifOn = (step: () => Promise<void>) => () => (host.deployment.settings.mirror ? step() : undefined);
  return {
    'before:package:compileFunctions': ifOn(() => mirror.setVariable()),
    'after:package:compileFunctions': ifOn(() => mirror.addResources()),
    'aws:package:finalize:mergeCustomProviderResources': ifOn(() => mirror.completeResources()),
    'after:aws:deploy:deploy:uploadArtifacts': ifOn(() => mirror.uploadPublisher()),
    'after:deploy:deploy': ifOn(() => mirror.reportAfterDeploy()),
    'before:deploy:function:deploy': ifOn(() => mirror.keepVariable()),
    'before:remove:remove': ifOn(() => mirror.noteBucket()),
    'after:remove:remove': ifOn(() => mirror.sweepBucket()),
  };
}

class MirrorSteps {
  readonly #host: Host;
  readonly #builtStage: () => Promise<Stage>;
  #bucketBeforeRemoval: MirrorBucket | undefined;

  constructor(host: Host, builtStage: () => Promise<Stage>) {
    this.#host = host;
    this.#builtStage = builtStage;
  }

  get #zipPath(): string {
    return join(this.#host.root, '.serverless', ZIP_NAME);
  }

  get #zipKey(): string {
    return `${this.#host.serverless.service.package.artifactDirectoryName}/${ZIP_NAME}`;
  }

  /** Just before the functions are compiled: the variable then counts towards their versions, and no local run has it. */
  async setVariable(): Promise<void> {
    (await this.#template()).setVariable();
  }

  async addResources(): Promise<void> {
    (await this.#template()).addResources(this.#zipKey);
    writeFileSync(this.#zipPath, zipLayer(publisherFiles(await this.#builtStage())));
  }

  async completeResources(): Promise<void> {
    (await this.#template()).completeResources();
  }

  uploadPublisher(): Promise<void> {
    return uploadZip(this.#host, this.#zipPath, this.#zipKey);
  }

  /** The publisher never fails an update, so this is where a deployer learns how the mirror stands. */
  reportAfterDeploy(): Promise<void> {
    return this.#orWarn('the mirror could not be checked from here', async () => {
      const bucket = await this.#deployedBucket();
      if (!bucket) return;
      const { describePublication, publishHere } = await import('../mirror/publisher/from-command.js');
      const publication = await publishHere(packagedStage(this.#host), bucket, await this.#connect(), {
        caller: 'deploy',
      });
      this.#host.notice(describePublication(publication, bucket.address.url));
    });
  }

  /** `deploy function` replaces all of a function's variables, and can resolve no reference. */
  async keepVariable(): Promise<void> {
    const address = await deployedMirror(this.#host.deployment, await this.#connect());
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
      await (await import('../mirror/bucket.js')).removeLeftovers(bucket);
    });
  }

  async #template(): Promise<MirrorTemplate> {
    return new MirrorTemplate(this.#host, await this.#builtStage());
  }

  async #connect(): Promise<SsmAccess> {
    return connectSsm(await deployersClientConfig(this.#host));
  }

  async #deployedBucket(): Promise<MirrorBucket | undefined> {
    const ssm = await this.#connect();
    const address = await deployedMirror(this.#host.deployment, ssm);
    return address && openBucket(address, ssm);
  }

  /** For steps beside the stack's own work, which need permissions that a deployer may not have. */
  async #orWarn(message: string, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.#host.log.warning([`stagebind: ${message}:`, ...issuesOf(error).map(renderIssue)].join('\n'));
    }
  }
}

import { relative } from 'node:path';
import { ConfigError } from '../../lib/errors/config-error.js';
import { type ConfigFiles, configFilesOf } from '../deployment/config-files.js';
import { statementsFor } from '../deployment/grants.js';
import { demandKeyArn, readKeysOf } from '../deployment/keys.js';
import { demandNodeRuntime } from '../deployment/lambda.js';
import { isPreloaded } from '../deployment/preload.js';
import { isGateOff } from '../deployment/settings.js';
import type { Stage } from '../deployment/stage.js';
import { stageWarnings } from '../deployment/stage-warnings.js';
import { zipLayer } from '../layer/layer-files.js';
import { type PreparedStage, prepareStage } from '../layer/prepare-stage.js';
import { refusePublicConfig } from './config-function.js';
import { excludeConfigFiles, inspectZips } from './function-zips.js';
import { packagedStage, passGate } from './gate.js';
import type { Host } from './host.js';
import { layerZipPath, useLastingKey, writeLayerZip } from './layer-zip.js';
import { MirrorTemplate } from './mirror-template.js';
import { Roles } from './roles.js';
import { frameworkChanged } from './serverless-internals.js';
import { TemplateEditor } from './template.js';

interface WorkingTree extends PreparedStage {
  readonly configFiles: ConfigFiles;
}

/** What the plugin does during `package`, `deploy` and `deploy function`. */
export class DeploySteps {
  readonly #host: Host;
  readonly #editor: TemplateEditor;
  #loaded: Promise<WorkingTree> | undefined;
  #roles: Roles | undefined;
  #hasPassedGate = false;

  constructor(host: Host) {
    this.#host = host;
    this.#editor = new TemplateEditor(host);
  }

  /** The stage in the working tree. */
  async stage(): Promise<Stage> {
    return (await this.#load()).stage;
  }

  async addLayer(): Promise<void> {
    const host = this.#host;
    const { stage, layer, issues, warnings } = await this.#prepareFunctions();
    const { deployment } = stage;
    host.warn(warnings);
    if (issues.length > 0) throw new ConfigError(issues, deployment.stage);

    writeLayerZip(host, zipLayer(layer));
    // Relative, so that a package made on one machine deploys from another.
    this.#editor.defineLayer(deployment, relative(process.cwd(), layerZipPath(host)));
    this.#editor.attachLayer(deployment);
  }

  async addPreload(): Promise<void> {
    this.#editor.addPreload(await this.stage());
  }

  async grantAccess(): Promise<void> {
    const { deployment, resources } = this.#host;
    for (const key of readKeysOf(deployment.settings))
      demandKeyArn(key, 'custom.stagebind', (id) => resources[id]?.Type);
    // First, since it has the more exact message for variables that were replaced.
    this.#editor.confirmPreload(await this.stage());
    this.#editor.confirmFunctions(await this.stage());
    (await this.#rolesOfFunctions()).grant();
  }

  async confirmTemplate(): Promise<void> {
    this.#editor.confirmPreload(await this.stage());
    (await this.#rolesOfFunctions()).confirm();
  }

  async publishLayer(): Promise<void> {
    useLastingKey(this.#host);
    this.#editor.publishLayer(await this.stage());
  }

  async inspectZips(functionNames = Object.keys(this.#host.functions)): Promise<void> {
    inspectZips(this.#host, (await this.#load()).configFiles, functionNames);
  }

  async gatePackage(): Promise<void> {
    const warnings = await passGate(this.#host, packagedStage(this.#host));
    this.#hasPassedGate = true;
    // A package does not record which files it was built from, and `package` has judged those.
    this.#host.warn(warnings.filter(({ code }) => code !== 'unread-file'));
  }

  /** The gate hangs on an inner event of `deploy`. A hook on an event that is gone is simply never called. */
  confirmGate(): void {
    if (this.#hasPassedGate || isGateOff(this.#host.deployment.settings)) return;
    this.#host.warn([frameworkChanged('did not run the gate, so the config was not checked against SSM')]);
  }

  async prepareOneFunction(): Promise<void> {
    const host = this.#host;
    const { stage } = await this.#prepareFunctions();
    const consumers = stage.deployment.consumers.filter(({ name }) => name === host.options.function);
    if (consumers.length === 0) return;
    host.warn(await passGate(host, { ...stage, deployment: { ...stage.deployment, consumers } }));
    // Serverless leaves a function's layers alone only if one of them is a reference.
    this.#editor.attachLayer(stage.deployment);
    this.#editor.addPreload(stage);
    host.notice('`deploy function` keeps the deployed layer; changes to config files need a full deploy.');
    if (consumers.some((consumer) => isPreloaded(stage.manifest.preload, consumer)))
      host.notice('So does turning on the preload, or moving a variable into defineEnv().');
  }

  /** What must hold before any function is zipped. */
  async #prepareFunctions(): Promise<WorkingTree> {
    const host = this.#host;
    const { deployment } = host;
    host.warn(await stageWarnings(deployment));
    refusePublicConfig(host);
    for (const { name } of deployment.consumers) {
      const hints = ['set provider.runtime to nodejs24.x, or leave the function out of custom.stagebind.functions'];
      demandNodeRuntime(`functions.${name}`, host.aws.getRuntime(host.functions[name]?.runtime), hints);
    }
    const loaded = await this.#load();
    excludeConfigFiles(host, loaded.configFiles);
    return loaded;
  }

  async #rolesOfFunctions(): Promise<Roles> {
    const host = this.#host;
    const built = await this.stage();
    const consumers = host.withLayer(built.deployment);
    const stage = { ...built, deployment: { ...host.deployment, consumers } };
    const ofMirror = stage.deployment.settings.mirror ? new MirrorTemplate(host, built) : undefined;
    this.#roles ??= new Roles(host, consumers, (sharing) => [
      ...statementsFor(stage, sharing),
      ...(ofMirror?.statementsFor(sharing) ?? []),
    ]);
    return this.#roles;
  }

  #load(): Promise<WorkingTree> {
    const { deployment } = this.#host;
    this.#loaded ??= prepareStage(deployment).then(async (prepared) => ({
      ...prepared,
      configFiles: await configFilesOf(deployment, prepared.stage),
    }));
    return this.#loaded;
  }
}

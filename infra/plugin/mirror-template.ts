import type { Stage } from '../deployment/stage.js';
import { mirrorAccess, mirrorResources } from '../mirror/resources/resources.js';
import { mirrorReaders, readsMirroredLocations } from '../mirror/scope.js';
import type { Host } from './host.js';
import { layerId } from './layer-zip.js';
import type { Resource } from './serverless-types.js';
import { grant } from './template.js';

const id = (name: string) => `StagebindMirror${name}`;

/** What the mirror adds to a service's functions and to its CloudFormation template. */
export class MirrorTemplate {
  readonly #host: Host;
  readonly #stage: Stage;

  constructor(host: Host, stage: Stage) {
    this.#host = host;
    this.#stage = stage;
  }

  get #resources() {
    return this.#host.serverless.service.provider.compiledCloudFormationTemplate.Resources;
  }

  /** By default the URL is left for CloudFormation to work out. */
  setVariable(url: unknown = mirrorAccess(this.#stage, id).location): void {
    for (const { name, environment } of mirrorReaders(this.#stage)) {
      const definition = this.#host.functions[name];
      if (definition && environment.STAGEBIND_MIRROR === undefined)
        definition.environment = { ...definition.environment, STAGEBIND_MIRROR: url };
    }
  }

  /** The publisher is no function of the service, so that no bundler, VPC or variable of the service applies to it. */
  addResources(codeKey: string): void {
    const Resources = this.#resources;
    const layer = { Ref: layerId(this.#host) };
    const { S3Bucket } = Object(Resources[layer.Ref]?.Properties.Content);
    const readers = mirrorReaders(this.#stage);
    const { naming } = this.#host.aws;
    const functions = readers.flatMap(({ name }) => Resources[naming.getLambdaLogicalId(name)] ?? []);

    const parts = { id, code: { S3Bucket, S3Key: codeKey }, layer, readerRoles: rolesOf(functions) };
    const { resources, readerStatements, publishedId } = mirrorResources(this.#stage, parts);
    // A copy, because Serverless edits the template in place, and these share objects with it and with each other.
    Object.assign(Resources, JSON.parse(JSON.stringify(resources)));
    for (const compiled of functions) compiled.DependsOn = [compiled.DependsOn ?? [], publishedId].flat();
    this.#applyProviderRules();
    grant(this.#host, readers, 'To read the mirror, it also needs', () => readerStatements);
    this.#tellOfOtherPaths();
  }

  /** An account may let no role or function be made without its boundary, path or tags. */
  #applyProviderRules(): void {
    const { iam, rolePermissionsBoundary, tags, logRetentionInDays } = this.#host.serverless.service.provider;
    const set = (name: string, property: string, value: unknown) => {
      const resource = this.#resources[id(name)];
      if (resource && value) resource.Properties[property] = value;
    };
    set('Role', 'PermissionsBoundary', iam?.role?.permissionsBoundary ?? rolePermissionsBoundary);
    set('Role', 'Path', iam?.role?.path);
    set('Role', 'Tags', tagList(iam?.role?.tags));
    set('Publisher', 'Tags', tagList(tags));
    set('Logs', 'RetentionInDays', logRetentionInDays);
  }

  #tellOfOtherPaths(): void {
    for (const consumer of this.#stage.deployment.consumers) {
      if (readsMirroredLocations(this.#stage, consumer)) continue;
      this.#host.notice(`${consumer.name} has SSM paths of its own, so it reads SSM and not the mirror.`);
    }
  }
}

const tagList = (tags: object | undefined) => tags && Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));

function rolesOf(functions: readonly Resource[]): unknown[] {
  // Where a function has a condition, its role may not exist.
  const roles = functions.filter(({ Condition }) => !Condition).map(({ Properties }) => Properties.Role);
  return [...new Map(roles.map((role) => [JSON.stringify(role), role])).values()];
}

import { groupBy } from '../../lib/collections/groups.js';
import { type Consumer, plainConsumer } from '../deployment/deployment.js';
import { withoutRepeats } from '../deployment/grants.js';
import { locationsRead } from '../deployment/reads.js';
import { waitsFor } from '../deployment/stack-values.js';
import type { Stage } from '../deployment/stage.js';
import { denyWrites } from '../mirror/resources/bucket.js';
import { mirrorAccess, mirrorResources, refuseSharedRole } from '../mirror/resources/resources.js';
import { onlyIf } from '../mirror/resources/template.js';
import { mirrorReaders, readsMirroredLocations } from '../mirror/scope.js';
import type { Host } from './host.js';
import { layerId } from './layer-zip.js';
import type { Resource } from './serverless-types.js';
import { copyOf } from './template.js';

const id = (name: string) => `StagebindMirror${name}`;

/** What the mirror adds to a service's functions and to its CloudFormation template. */
export class MirrorTemplate {
  readonly #host: Host;
  readonly #stage: Stage;

  constructor(host: Host, stage: Stage) {
    this.#host = host;
    this.#stage = stage;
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
    const Resources = this.#host.resources;
    const layer = { Ref: layerId(this.#host) };
    const { S3Bucket } = Object(Resources[layer.Ref]?.Properties.Content);
    const parts = { id, code: { S3Bucket, S3Key: codeKey }, layer };
    const { resources, publishedId } = mirrorResources(this.#stage, parts);
    Object.assign(Resources, copyOf(resources));
    for (const compiled of this.#readers) compiled.DependsOn = [compiled.DependsOn ?? [], publishedId].flat();
    this.#applyProviderRules();
    this.#tellOfOtherPaths();
  }

  /** What only the whole template tells: the functions' roles, and which values the stack makes. */
  completeResources(): void {
    const { resources, aws, deployment } = this.#host;
    const rolesOf = (functions: readonly Resource[]) =>
      withoutRepeats(functions.map(({ Properties }) => Properties.Role));
    refuseSharedRole(deployment.settings.publisherRole, rolesOf(this.#readers));
    // Added to, since `resources` may have changed the policy too.
    const statements = Object(resources[id('BucketPolicy')]?.Properties.PolicyDocument).Statement;
    // Where a function has a condition, its role may not exist.
    for (const [condition, functions] of groupBy(this.#readers, ({ Condition = '' }) => Condition))
      statements?.push(...copyOf(denyWrites(id, rolesOf(functions), condition)).map((each) => onlyIf(condition, each)));

    const readers = mirrorReaders(this.#stage);
    const waiting = readers.map(({ name }) => aws.naming.getLambdaLogicalId(name));
    const locations = locationsRead(this.#stage, [plainConsumer(deployment), ...readers]);
    const { publishedId } = mirrorAccess(this.#stage, id);
    const { first, later } = waitsFor(
      deployment.stackValues ?? [],
      locations,
      [publishedId, ...waiting],
      (each) => resources[each],
    );
    const published = resources[publishedId] as Resource;
    published.DependsOn = [published.DependsOn ?? [], first].flat();
    if (later.length > 0) published.Properties.MadeLater = JSON.stringify(later);
  }

  /** What a role that these functions share needs, beside its access to SSM. */
  statementsFor(sharing: readonly Consumer[]): object[] {
    const reads = mirrorReaders(this.#stage).some(({ name }) => sharing.some((each) => each.name === name));
    return reads ? mirrorAccess(this.#stage, id).readerStatements : [];
  }

  get #readers(): Resource[] {
    return mirrorReaders(this.#stage).flatMap((consumer) => this.#host.resourceOf(consumer) ?? []);
  }

  /** An account may let no role or function be made without its boundary, path or tags. */
  #applyProviderRules(): void {
    const { iam, rolePermissionsBoundary, tags, logRetentionInDays } = this.#host.serverless.service.provider;
    const set = (name: string, property: string, value: unknown) => {
      const resource = this.#host.resources[id(name)];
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

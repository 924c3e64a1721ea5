import type { Stage } from '../deployment/stage.js';
import { mirrorAccess, mirrorResources } from '../mirror/resources.js';
import { mirrorReaders, readsMirroredLocations } from '../mirror/scope.js';
import type { Host } from './host.js';
import { layerId } from './layer-zip.js';
import type { AwsProvider } from './serverless-types.js';

interface CompiledFunction {
  Properties: { Role?: unknown };
  DependsOn?: string | string[];
  Condition?: string;
}

interface RoleSettings {
  iam?: { role?: { permissionsBoundary?: unknown } };
  rolePermissionsBoundary?: unknown;
}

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
    const readers = mirrorReaders(this.#stage).map(({ name }) => name);
    const naming = this.#host.aws.naming as AwsProvider['naming'] & { getLambdaLogicalId(name: string): string };
    const functions = readers.map((name) => Resources[naming.getLambdaLogicalId(name)] as CompiledFunction);

    const parts = { id, code: { S3Bucket, S3Key: codeKey }, layer, readerRoles: rolesOf(functions) };
    const { resources, readerStatements, publishedId } = mirrorResources(this.#stage, parts);
    // A copy, because Serverless edits the template in place, and these share objects with it and with each other.
    Object.assign(Resources, JSON.parse(JSON.stringify(resources)));
    for (const compiled of functions) compiled.DependsOn = [compiled.DependsOn ?? [], publishedId].flat();
    this.#applyPermissionsBoundary();
    this.#grant(readers, readerStatements);
    this.#tellOfOtherPaths();
  }

  /** An account that asks for a boundary lets no role be made without it. */
  #applyPermissionsBoundary(): void {
    const { iam, rolePermissionsBoundary } = this.#host.serverless.service.provider as RoleSettings;
    const boundary = iam?.role?.permissionsBoundary ?? rolePermissionsBoundary;
    const role = this.#resources[id('Role')];
    if (boundary && role) role.Properties.PermissionsBoundary = boundary;
  }

  #grant(readers: readonly string[], statements: readonly object[]): void {
    const custom = readers.filter((name) => this.#host.aws.getCustomExecutionRole(this.#host.functions[name] ?? {}));
    const sharedRole = this.#resources[this.#host.aws.naming.getRoleLogicalId()];
    const [policy] = (sharedRole?.Properties.Policies ?? []) as { PolicyDocument: { Statement: unknown[] } }[];
    if (custom.length < readers.length) policy?.PolicyDocument.Statement.push(...statements);
    if (custom.length === 0) return;
    const text = JSON.stringify(statements, null, 2);
    this.#host.log.notice(
      `stagebind: to read the mirror, the custom role of ${custom.join(', ')} also needs:\n${text}`,
    );
  }

  #tellOfOtherPaths(): void {
    for (const consumer of this.#stage.deployment.consumers) {
      if (readsMirroredLocations(this.#stage, consumer)) continue;
      this.#host.notice(`${consumer.name} has SSM paths of its own, so it reads SSM and not the mirror.`);
    }
  }
}

function rolesOf(functions: readonly CompiledFunction[]): unknown[] {
  // Where a function has a condition, its role may not exist.
  const roles = functions.filter(({ Condition }) => !Condition).map(({ Properties }) => Properties.Role);
  return [...new Map(roles.map((role) => [JSON.stringify(role), role])).values()];
}

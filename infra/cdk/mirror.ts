import { CfnResource, type CfnResourceProps, type ITaggable, Lazy, TagManager, TagType } from 'aws-cdk-lib';
import { type IRole, Role } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import type { StackValue } from '../deployment/stack-values.js';
import { withFolder } from './assets.js';
import { hashOf, nameInStack, resourceOf, variablesOf } from './functions.js';
import type { MirrorPlan, MirrorRequest } from './tasks.js';
import { asText } from './tokens.js';

const TAG_TYPES: Readonly<Record<string, TagType>> = {
  'AWS::Events::Rule': TagType.KEY_VALUE,
  'AWS::IAM::Role': TagType.KEY_VALUE,
  'AWS::KMS::Key': TagType.KEY_VALUE,
  'AWS::Lambda::Function': TagType.KEY_VALUE,
  'AWS::Logs::LogGroup': TagType.KEY_VALUE,
  'AWS::S3::Bucket': TagType.KEY_VALUE,
  'AWS::SSM::Parameter': TagType.MAP,
};

/** `Tags.of()` passes over a resource that has no tag manager. */
class PlainResource extends CfnResource implements ITaggable {
  readonly tags: TagManager;

  constructor(scope: Construct, id: string, props: CfnResourceProps) {
    super(scope, id, props);
    const tagType = TAG_TYPES[props.type] ?? TagType.NOT_TAGGABLE;
    this.tags = new TagManager(tagType, props.type, undefined, { tagPropertyName: 'Tags' });
  }
}

/** The mirror's resources. They are plain CloudFormation, and refer to each other by logical id. */
export class Mirror extends Construct {
  #code: Asset | undefined;
  readonly #idPrefix = `StagebindMirror${hashOf(nameInStack(this)).slice(0, 8)}`;

  /** Tokens are text, so they pass through the planning unharmed. */
  request(layerArn: string, functions: readonly LambdaFunction[], given: IRole | string | undefined): MirrorRequest {
    const role = typeof given === 'string' ? Role.fromRoleArn(this, 'GivenRole', given) : given;
    return {
      idPrefix: this.#idPrefix,
      layer: layerArn,
      code: {
        S3Bucket: Lazy.uncachedString({ produce: () => this.#code?.s3BucketName }),
        S3Key: Lazy.uncachedString({ produce: () => this.#code?.s3ObjectKey }),
      },
      roles: Object.fromEntries(functions.map((fn) => [nameInStack(fn), fn.role?.roleArn])),
      role: role && { arn: role.roleArn, name: role.roleName },
    };
  }

  /** The first publish comes after the resources in `first`, and counts the values in `later` as set. */
  add(
    plan: MirrorPlan,
    functions: readonly LambdaFunction[],
    first: readonly Construct[],
    later: readonly StackValue[],
  ): void {
    this.#code = withFolder(this, plan.publisher, (path) => new Asset(this, 'Code', { path }));
    for (const [logicalId, { Type, Properties }] of Object.entries(plan.resources)) {
      const added = logicalId === plan.publishedId && later.length > 0 && { MadeLater: JSON.stringify(later) };
      const resource = new PlainResource(this, this.#idOf(logicalId), {
        type: Type,
        properties: { ...Properties, ...added },
      });
      resource.overrideLogicalId(logicalId);
    }
    for (const [logicalId, { DependsOn = [] }] of Object.entries(plan.resources))
      this.#resource(logicalId).node.addDependency(...DependsOn.map((other) => this.#resource(other)));
    this.#resource(plan.publishedId).node.addDependency(...first);

    for (const fn of functions.filter((each) => plan.readers.includes(nameInStack(each)))) {
      if (!('STAGEBIND_MIRROR' in variablesOf(fn))) fn.addEnvironment('STAGEBIND_MIRROR', asText(plan.location));
      // Not the whole function: the bucket's policy names its role.
      resourceOf(fn).node.addDependency(this.#resource(plan.publishedId));
    }
  }

  #idOf(logicalId: string): string {
    return logicalId.slice(this.#idPrefix.length);
  }

  #resource(logicalId: string): Construct {
    return this.node.findChild(this.#idOf(logicalId));
  }
}

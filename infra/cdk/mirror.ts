import { CfnResource, Lazy } from 'aws-cdk-lib';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import { withFolder } from './assets.js';
import { hashOf, nameInStack, resourceOf, variablesOf } from './functions.js';
import type { MirrorPlan, MirrorRequest } from './tasks.js';
import { asText } from './tokens.js';

/** The mirror's resources. They are plain CloudFormation, and refer to each other by logical id. */
export class Mirror extends Construct {
  #code: Asset | undefined;
  readonly #idPrefix = `StagebindMirror${hashOf(nameInStack(this)).slice(0, 8)}`;

  /** Tokens are text, so they pass through the planning unharmed. */
  request(layerArn: string, functions: readonly LambdaFunction[]): MirrorRequest {
    return {
      idPrefix: this.#idPrefix,
      layer: layerArn,
      code: {
        S3Bucket: Lazy.uncachedString({ produce: () => this.#code?.s3BucketName }),
        S3Key: Lazy.uncachedString({ produce: () => this.#code?.s3ObjectKey }),
      },
      roles: Object.fromEntries(functions.map((fn) => [nameInStack(fn), fn.role?.roleArn])),
    };
  }

  add(plan: MirrorPlan, functions: readonly LambdaFunction[]): void {
    this.#code = withFolder(this, plan.publisher, (path) => new Asset(this, 'Code', { path }));
    for (const [logicalId, { Type, Properties }] of Object.entries(plan.resources)) {
      const resource = new CfnResource(this, this.#idOf(logicalId), { type: Type, properties: Properties });
      resource.overrideLogicalId(logicalId);
    }
    for (const [logicalId, { DependsOn = [] }] of Object.entries(plan.resources))
      this.#resource(logicalId).node.addDependency(...DependsOn.map((other) => this.#resource(other)));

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

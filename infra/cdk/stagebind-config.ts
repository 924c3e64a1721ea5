import { isDeepStrictEqual } from 'node:util';
import { Annotations, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { Code, type FunctionUrl, type Function as LambdaFunction, LayerVersion } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { ConfigError, type Diagnostic, fail, renderIssue } from '../../lib/errors/config-error.js';
import { type Consumer, consumerOf } from '../deployment/deployment.js';
import { isGateOff } from '../deployment/settings.js';
import { withFolder } from './assets.js';
import { createConfigFunction } from './config-function.js';
import {
  afterFunctionsAreVisited,
  checkCanTakeLayer,
  hasLayer,
  lambdaSettingsOf,
  nameInStack,
  variablesOf,
  warnOfUnattached,
} from './functions.js';
import { createGateFunction } from './gate.js';
import { type AttachOptions, givenBy, type StagebindConfigProps } from './props.js';
import { publicWaysTo } from './public-access.js';
import { runTask } from './run-task.js';
import type { Built } from './tasks.js';
import { wireUp } from './wiring.js';

/**
 * One stage's config in a CDK stack: its layer, the functions' access to SSM, and the gate.
 *
 * @example
 * const config = new StagebindConfig(stack, 'Config', { service: 'shop', stage: 'prod' });
 * config.attach(fn);
 */
export class StagebindConfig extends Construct {
  readonly layer: LayerVersion;
  /** The function that serves the bound config, if `configFunction` is set. */
  readonly configFunction: LambdaFunction | undefined;
  readonly configFunctionUrl: FunctionUrl | undefined;
  /** The function that checks a deploy, unless `gate` is `off`. Grant it what your own sources need. */
  readonly gateFunction: LambdaFunction | undefined;

  readonly #props: StagebindConfigProps;
  readonly #built: Built;
  readonly #attached = new Map<LambdaFunction, AttachOptions>();
  readonly #inOtherStacks = new Map<Stack, StagebindConfig>();
  #isComplete = false;
  #validate = (): string[] => ['A StagebindConfig cannot be made by an aspect. Make it before synth.'];

  constructor(scope: Construct, id: string, props: StagebindConfigProps) {
    super(scope, id);
    this.#props = props;
    this.#built = runTask('build', givenBy(props, Stack.of(this)), props.stage);
    this.#warn(this.#built.warnings);
    const { deployment, layer } = this.#built;
    this.layer = withFolder(this, layer, (folder) => {
      return new LayerVersion(this, 'Layer', {
        code: Code.fromAsset(folder),
        layerVersionName: `${deployment.service}-${deployment.stage}-config`.replaceAll('.', '-'),
        description: `Configuration of ${deployment.service}, stage ${deployment.stage}`,
        // Other services may still use an old version.
        removalPolicy: RemovalPolicy.RETAIN,
      });
    });
    this.gateFunction = isGateOff(deployment.settings)
      ? undefined
      : createGateFunction(this, this.layer, props.gateRole);
    afterFunctionsAreVisited(Stack.of(this), () => this.#complete());
    this.node.addValidation({ validate: () => this.#validate() });

    this.configFunction = createConfigFunction(this, deployment);
    if (this.configFunction) this.attach(this.configFunction);
    // A URL needs IAM unless it is told otherwise.
    this.configFunctionUrl = deployment.settings.configFunction?.url
      ? this.configFunction?.addFunctionUrl()
      : undefined;
  }

  /** Gives a function the layer and what it needs to read the stage's values, and has the gate check it. */
  attach(fn: LambdaFunction, { configs, preload }: AttachOptions = {}): void {
    // An aspect that attaches every function also meets those that stagebind made.
    if (fn.node.scope instanceof StagebindConfig && fn !== this.configFunction) return;
    checkCanTakeLayer(fn);
    if (Stack.of(fn) !== Stack.of(this)) {
      this.#copyIn(Stack.of(fn)).attach(fn, { configs, preload });
      return;
    }
    const earlier = this.#attached.get(fn);
    if (earlier) {
      const both = earlier.configs && configs && [...new Set([...earlier.configs, ...configs])];
      this.#attached.set(fn, { configs: both, preload: preload ?? earlier.preload });
      return;
    }
    if (this.#isComplete) {
      const hints = ['make and attach it before synth, or attach it from an aspect with a priority below 900'];
      fail({ code: 'option', name: fn.node.path, message: 'was attached after the stage had been checked', hints });
    }
    this.#refuseSecondLayer(fn, (other) => other.#attached.has(fn));
    fn.addLayers(this.layer);
    this.#attached.set(fn, { configs, preload });
  }

  /** Sharing the layer would take an export, and CloudFormation cannot change an export that a stack imports. */
  #copyIn(stack: Stack): StagebindConfig {
    if (this.#built.deployment.settings.mirror) {
      const message = `has a mirror, so it serves only the functions of its own stack, not those of ${stack.node.path}`;
      fail({ code: 'option', name: this.node.path, message, hints: ['move the function, or turn the mirror off'] });
    }
    const props = { ...this.#props, layerParameter: false, configFunction: false } as const;
    const copy =
      this.#inOtherStacks.get(stack) ?? new StagebindConfig(stack, `Stagebind${this.node.addr.slice(-8)}`, props);
    this.#inOtherStacks.set(stack, copy);
    return copy;
  }

  /** Lambda unpacks all layers into one folder, so one stage's files would replace the other's. */
  #refuseSecondLayer(fn: LambdaFunction, isOnFunction: (other: StagebindConfig) => boolean): void {
    const all = Stack.of(this)
      .node.findAll()
      .filter((each) => each instanceof StagebindConfig);
    const other = all.find((config) => config !== this && isOnFunction(config));
    if (!other) return;
    const message = `has the layer of ${other.node.path}, and cannot have that of ${this.node.path} too`;
    fail({ code: 'option', name: fn.node.path, message });
  }

  /** Variables can be added after attach(), and even by aspects, so all that depends on them waits until synth. */
  #complete(): void {
    this.#isComplete = true;
    try {
      this.#wireUp();
      const checked = this.#consumers();
      this.#validate = () => this.#lookOnceMore(checked);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      // As a validation, so that synth reports the issues of all stages together.
      this.#validate = () => [String(error)];
    }
  }

  /** Runs when nothing in the app can change any more. */
  #lookOnceMore(checked: readonly Consumer[]): string[] {
    warnOfUnattached(Stack.of(this), this.#built.deployment);
    if (!isDeepStrictEqual(this.#consumers(), checked))
      return ['The variables of an attached function changed after they were checked. Set them earlier.'];
    const servesConfig = (fn: LambdaFunction) =>
      fn === this.configFunction || variablesOf(fn).STAGEBIND_ALLOW_REVEAL === 'true';
    const issues = [...this.#attached.keys()].filter(servesConfig).flatMap(publicWaysTo);
    return issues.length > 0 ? [String(new ConfigError(issues))] : [];
  }

  #consumers(): Consumer[] {
    return [...this.#attached].map(([fn, options]) => ({
      ...consumerOf(nameInStack(fn), variablesOf(fn), options),
      ...lambdaSettingsOf(fn),
    }));
  }

  #wireUp(): void {
    const functions = [...this.#attached.keys()];
    for (const fn of functions) this.#refuseSecondLayer(fn, (other) => hasLayer(fn, other.layer));
    const deployment = { ...this.#built.deployment, consumers: this.#consumers() };
    const { layer, gateFunction } = this;
    const [{ publisherRole }, { importVariables }] = [this.#props, this.#built];
    this.#warn(wireUp(this, { deployment, functions, layer, gateFunction, publisherRole, importVariables }));
  }

  #warn(warnings: readonly Diagnostic[]): void {
    for (const warning of warnings)
      Annotations.of(this).addWarningV2(`stagebind:${warning.name}`, `stagebind: ${renderIssue(warning).trimStart()}`);
  }
}

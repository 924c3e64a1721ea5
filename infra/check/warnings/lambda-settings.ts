import { settingsOf } from '../../../lib/runtime/settings.js';
import { type Consumer, type DeclaredVariables, splitVariables } from '../../deployment/deployment.js';
import type { Stage } from '../../deployment/stage.js';
import { mirrorReaders } from '../../mirror/scope.js';
import type { CheckWarning, Subject } from './warning.js';

/** What in a function's own settings would keep it from loading its config. */
export function warningsForLambda(subject: Subject, consumer: Consumer): CheckWarning[] {
  return [...shortTimeout(subject, consumer), ...secretsInVpc(subject, consumer)];
}

/** The milliseconds that a function with these variables allows for one load. */
export function loadTimeoutOf({ options, manifest }: Stage, variables: DeclaredVariables): number {
  return Number(settingsOf({ ...options, env: splitVariables(variables).known }, manifest).loader.timeout);
}

function shortTimeout({ stage, variables, reads }: Subject, { timeout }: Consumer): CheckWarning[] {
  const loads = reads.locations.length > 0 || reads.deferred.length > 0 || stage.options.sources?.length;
  const own = loadTimeoutOf(stage, variables) / 1000;
  if (!loads || timeout === undefined || timeout > own) return [];
  const message = `stagebind waits ${own} s for AWS, and Lambda ends the function after ${timeout} s, before it can fall back or say why`;
  const hints = ['give the function a longer timeout, or lower the setting `timeout`'];
  return [{ code: 'short-timeout', name: 'timeout', message, hints }];
}

function secretsInVpc({ stage, reads }: Subject, consumer: Consumer): CheckWarning[] {
  if (!consumer.isInVpc || !stage.deployment.settings.mirror || !mirrorReaders(stage).includes(consumer)) return [];
  const message = 'is not in the mirror, and is read from Secrets Manager itself, not through SSM';
  const hints = ['give the VPC an endpoint for Secrets Manager or a NAT gateway, as well as a route to S3'];
  return [...reads.locations, ...reads.deferred]
    .filter(({ kind }) => kind === 'secret')
    .map(({ name, origin }) => ({ code: 'secrets-in-vpc', name, message, origin, hints }));
}

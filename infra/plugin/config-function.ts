import { posix } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import type { Host } from './host.js';
import type { ServerlessFunction } from './serverless-types.js';

const HTTP_EVENTS = ['http', 'httpApi', 'alb', 'websocket', 'cloudFront'];

/** Gives the config function the URL and the variable that the settings ask for. */
export function exposeConfigFunction(host: Host): void {
  const { configFunction } = host.deployment.settings;
  const definition = configFunction && host.functions[configFunction.name];
  if (!definition) return;
  if (configFunction.url) definition.url ||= { authorizer: 'aws_iam' };
  if (configFunction.allowReveal)
    definition.environment = { ...definition.environment, STAGEBIND_ALLOW_REVEAL: 'true' };
}

/** The handler does not authenticate callers, so every way to it over HTTP must. */
export function refusePublicConfig(host: Host): void {
  for (const [name, { url, events }] of configFunctionsOf(host)) {
    const refuse = (where: string, remedy: string) =>
      fail({ code: 'option', name: `functions.${name}.${where}`, message: `would make the config public; ${remedy}` });
    if (url && Object(url).authorizer !== 'aws_iam') refuse('url', 'set authorizer: aws_iam');
    for (const [index, event] of (events ?? []).entries()) {
      const kind = HTTP_EVENTS.find((each) => each in Object(event));
      if (kind && !hasAuthorizer(host, kind, event[kind])) refuse(`events[${index}].${kind}`, 'give it an authorizer');
    }
  }
}

/** The function that the settings name, and any other that may reveal or that shares its handler. */
function configFunctionsOf(host: Host): [string, ServerlessFunction][] {
  const named = host.deployment.settings.configFunction?.name;
  const handlerOf = (name: string) => posix.normalize(host.functions[name]?.handler ?? name);
  return Object.entries(host.functions).filter(
    ([name, definition]) =>
      name === named ||
      (named && handlerOf(name) === handlerOf(named)) ||
      String(definition.environment?.STAGEBIND_ALLOW_REVEAL) === 'true',
  );
}

function hasAuthorizer({ serverless }: Host, kind: string, event: unknown): boolean {
  const authorizers = [Object(event).authorizer].flat().filter(Boolean);
  const albAuthorizers = kind === 'alb' ? serverless.service.provider.alb?.authorizers : undefined;
  const letsEveryoneIn = (authorizer: string | { type?: string }) => {
    const { onUnauthenticatedRequest, allowUnauthenticated } = albAuthorizers?.[String(authorizer)] ?? {};
    const type = typeof authorizer === 'string' ? authorizer : authorizer.type;
    return onUnauthenticatedRequest === 'allow' || allowUnauthenticated || type?.toLowerCase() === 'none';
  };
  return !authorizers.every(letsEveryoneIn);
}

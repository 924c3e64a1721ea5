import { GetParametersByPathCommand, GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import type { Sdk } from '../aws/transport.js';

export const createClient: Sdk['createClient'] = (config) => new SSMClient(config);

export const send: Sdk['send'] = (client, { action, input }, abortSignal) =>
  action === 'GetParameters'
    ? (client as SSMClient).send(new GetParametersCommand(input as never), { abortSignal })
    : (client as SSMClient).send(new GetParametersByPathCommand(input as never), { abortSignal });

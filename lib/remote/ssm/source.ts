import { regionOf } from '../aws/arn.js';
import type { RemoteSource } from '../remote-source.js';
import { fetchParameters } from './fetch.js';
import { faultOfName } from './location.js';
import { sourcesOf } from './parameters.js';
import { SSM } from './service.js';

/** Every parameter under a path, or one parameter by its name or ARN. */
export const parameterStore: RemoteSource = {
  scheme: 'aws-parameterstore:',
  faultOf: faultOfName,
  targetOf: ({ name }) => ({ service: SSM, region: regionOf(name) }),
  read: async (location, session, { profiles }) =>
    sourcesOf(location, await fetchParameters(location, session), profiles),
};

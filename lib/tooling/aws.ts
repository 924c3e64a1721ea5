// Reading AWS as a function does, and the forms in which values are stored there.

export { arnForHint } from '../remote/aws/arn.js';
export { Connection } from '../remote/aws/connection.js';
export { isDenial, isRetryable, isThrottling } from '../remote/aws/fault.js';
export { sdkFault } from '../remote/aws/sdk-fault.js';
export { send } from '../remote/aws/send.js';
export type { Transport } from '../remote/aws/transport.js';
export { Deadline } from '../remote/deadline.js';
export { grantsFor } from '../remote/grants.js';
export type { Grant, RemoteLocation } from '../remote/remote-source.js';
export { SSM_REFERENCE } from '../remote/secrets-manager/location.js';
export type { Session } from '../remote/session.js';
export { fetchParameters, type Parameter } from '../remote/ssm/fetch.js';
export { defaultPath, isParameterName, meaningsOf, normalizePath, pathLocation } from '../remote/ssm/location.js';
export {
  PACKED_FOLDER,
  PACKED_VERSION,
  type PackedValue,
  parsePacked,
  serializePacked,
  storableJson,
} from '../remote/ssm/packed.js';
export { pathOfParameter, sourcesOf } from '../remote/ssm/parameters.js';
export { SSM } from '../remote/ssm/service.js';

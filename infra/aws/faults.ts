export { sdkFault } from '../../lib/remote/ssm/sdk-fault.js';
export { isDenial, isRetryable, isThrottling } from '../../lib/remote/ssm/transport.js';

export { isDenial, isRetryable, isThrottling } from '../../lib/remote/aws/fault.js';
export { sdkFault } from '../../lib/remote/aws/sdk-fault.js';

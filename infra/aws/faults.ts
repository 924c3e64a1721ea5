export { isDenial, isRetryable, isThrottling, sdkFault } from '../../lib/tooling/aws.js';

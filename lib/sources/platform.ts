/** What Lambda's Node runtimes set, under names that a config may well use for something else. */
export const PLATFORM_VALUES = {
  PATH: '/var/lang/bin:/usr/local/bin:/usr/bin/:/bin:/opt/bin',
  PWD: '/var/task',
  LANG: 'en_US.UTF-8',
  TZ: ':UTC',
  SHLVL: '0',
  NODE_PATH: '/opt/nodejs/node_modules:/var/runtime/node_modules:/var/runtime:/var/task',
  LD_LIBRARY_PATH: '/var/lang/lib:/lib64:/usr/lib64:/var/runtime:/var/runtime/lib:/var/task:/var/task/lib:/opt/lib',
};

// The region is not among these: `aws.region` is what AWS_REGION is meant to set.
const RESERVED = [
  /^LAMBDA_(TASK_ROOT|RUNTIME_DIR)$/,
  /^AWS_(EXECUTION_ENV|XRAY_DAEMON_ADDRESS|XRAY_CONTEXT_MISSING)$/,
  /^AWS_LAMBDA_FUNCTION_(NAME|VERSION|MEMORY_SIZE)$/,
  /^AWS_LAMBDA_LOG_(GROUP_NAME|STREAM_NAME|FORMAT|LEVEL)$/,
  /^AWS_LAMBDA_(INITIALIZATION_TYPE|RUNTIME_API|METADATA_API)$/,
];

/**
 * Whether a variable holds what the platform gave it, and not something that a person chose. A shell's search path
 * and working folder count too, so that a local run binds as the function will.
 */
export function isPlatformVariable(name: string, text: string): boolean {
  switch (name) {
    case 'PATH':
    case 'Path':
      return /(^|:)\/usr\/bin\/?(:|$)|\\system32(;|$)/i.test(text);
    case 'PWD':
      return text === PLATFORM_VALUES.PWD || text === process.cwd();
    case 'LANG':
    case 'TZ':
      return text === PLATFORM_VALUES[name];
    case 'SHLVL':
      return true;
    // These differ from one runtime to the next.
    case 'NODE_PATH':
    case 'LD_LIBRARY_PATH':
    case 'NODE_EXTRA_CA_CERTS':
      return /(^|:)\/(var\/(runtime|lang)|opt\/nodejs)\b/.test(text);
    default:
      return RESERVED.some((names) => names.test(name));
  }
}

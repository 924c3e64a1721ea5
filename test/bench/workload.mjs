// The service that every contender loads: 200 YAML properties in 10 sections, some of them overridden in SSM.
const SECTIONS = Array.from({ length: 10 }, (_, index) => `section${index}`);
const FIELDS = Array.from({ length: 20 }, (_, index) => `field${index}`);
const TYPES = ['z.string()', 'z.int()', 'z.boolean()', 'z.string()'];

const fileValue = (section, field) =>
  [`text-${section}-${field}`, section * 100 + field, field % 8 === 2, `https://host${section}.example/${field}`][
    field % 4
  ];
const bySection = (member) =>
  Object.fromEntries(
    SECTIONS.map((section, s) => [section, Object.fromEntries(FIELDS.map((field, f) => [field, member(s, f)]))]),
  );

export const fileValues = bySection(fileValue);

export const yaml = `app:\n${Object.entries(fileValues)
  .map(
    ([section, fields]) =>
      `  ${section}:\n${Object.entries(fields)
        .map(([field, value]) => `    ${field}: ${value}\n`)
        .join('')}`,
  )
  .join('')}`;

export const schemaSource = `z.object({${SECTIONS.map(
  (section) => `${section}: z.object({${FIELDS.map((field, f) => `${field}: ${TYPES[f % 4]}`).join(', ')}})`,
).join(',\n')}})`;

/** Text fields only, so that the hand-written versions need no coercion. */
export function ssmValues(count) {
  const values = {};
  for (let index = 0; index < count; index++) {
    const section = SECTIONS[index % 10];
    values[section] = { ...values[section], [FIELDS[Math.floor(index / 10) * 4]]: `from-ssm-${index}` };
  }
  return values;
}

export function expected(count) {
  const overrides = ssmValues(count);
  return Object.fromEntries(SECTIONS.map((section) => [section, { ...fileValues[section], ...overrides[section] }]));
}

/** The variables that Lambda sets, but for its region and credentials. They join the chain, so they cost time. */
export const LAMBDA_VARIABLES = {
  _HANDLER: 'function.handler',
  AWS_DEFAULT_REGION: 'us-east-1',
  AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs24.x',
  AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1024',
  AWS_LAMBDA_FUNCTION_NAME: 'bench',
  AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
  AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
  AWS_LAMBDA_LOG_GROUP_NAME: '/aws/lambda/bench',
  AWS_LAMBDA_LOG_STREAM_NAME: 'stream',
  AWS_LAMBDA_RUNTIME_API: '127.0.0.1:1',
  AWS_SESSION_TOKEN: 'token'.repeat(200),
  LAMBDA_RUNTIME_DIR: '/var/runtime',
  LAMBDA_TASK_ROOT: '/var/task',
  LANG: 'en_US.UTF-8',
  PATH: '/var/lang/bin:/usr/local/bin:/usr/bin/:/bin:/opt/bin',
  PWD: '/var/task',
  TZ: ':UTC',
};

import type { Placeholder } from './template.js';

const SOURCES = /^(sls|self|opt|param|aws|(ssm|cf)(\(.*\))?|cf\.[a-z]+-[a-z-]+\d)$/;
const VARIABLE = /^[A-Z_][A-Z\d_]*(?=\s*(,|$))/;
const SECRET_REFERENCE = '/aws/reference/secretsmanager/';

/** Whether it is written as a variable of serverless.yml. Here, `${sls:stage}` would be `sls` with the default "stage". */
export function isServerlessSyntax(placeholder: Placeholder): boolean {
  const [name, fallback] = [placeholder.name.trim(), placeholder.fallback?.trim()];
  if (/^file\(.*\)$/.test(name)) return true;
  if (!fallback) return false;
  // CloudFormation's `${AWS::Region}`.
  if (name === 'AWS') return /^:[A-Z]/.test(fallback);
  return name === 'env' ? VARIABLE.test(fallback) : SOURCES.test(name);
}

/** How to say the same in a config file. */
export function ourSpelling({ name: written, fallback = '' }: Placeholder): string {
  const name = written.trim();
  const address = fallback.replace(/,.*/s, '').trim();
  if (name === 'env') return `write \${${address}}, or \${${address}:value} with a default`;
  if (name.startsWith('file(')) return 'list the file under stagebind.config.import, and write ${name} for its key';
  if (name.startsWith('ssm')) return `list ${importOf(address)} under stagebind.config.import, and write \${NAME}`;
  if (/^(provider\.)?stage$/.test(address)) return 'write ${stage}';
  if (/^(provider\.|:)?region$/i.test(address)) return 'write ${AWS_REGION}';
  return 'put the value in a config file, or set a variable NAME to it in provider.environment and write ${NAME}';
}

function importOf(name: string): string {
  const isSecret = name.startsWith(SECRET_REFERENCE);
  return `${isSecret ? `aws-secretsmanager:${name.slice(SECRET_REFERENCE.length)}` : `aws-parameterstore:${name}`}?as=NAME`;
}

// The grants for an import whose name only CloudFormation knows. It works out their ARNs from the same references.
import { fail } from '../../lib/errors/config-error.js';
import { ANY_SUFFIX } from '../../lib/remote/grants.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { type DeclaredVariables, type Deployment, isDynamicReference } from './deployment.js';
import type { StackValue } from './stack-values.js';

export interface GrantByReference {
  readonly action: string;
  readonly arn: unknown;
}

const NO_NAME = 'stagebind-unset';
const SERVICES = { path: ['ssm', ':parameter'], secret: ['secretsmanager', ':secret:'] } as const;

const join = (...parts: unknown[]): unknown => {
  const kept = parts.filter((part) => part !== '');
  return kept.length === 1 ? kept[0] : { 'Fn::Join': ['', kept] };
};

/** A variable that is `{}` refers to nothing, so nothing is granted for it. */
export function grantsByReference(
  location: RemoteLocation,
  variables: DeclaredVariables,
  { stackValues = [] }: Deployment,
): GrantByReference[] {
  const { kind, as } = location;
  const isPath = kind === 'path' && location.name.endsWith('/');
  const parts = partsOf(isPath ? location.name.slice(0, -1) : location.name, variables, location);
  if (parts.some((part) => JSON.stringify(part) === '{}')) return [];
  // A grant to list `/a/` + '' reaches all that is under /a/, and with no more text, all of SSM.
  const mayBeEmpty = (part: unknown) => kind === 'path' && !as && formOf(part, stackValues) === 'either';
  const filled = parts.map((part) => (mayBeEmpty(part) ? orIfEmpty(part, NO_NAME) : part));
  const { form, start, rest } = addressOf(filled, kind, stackValues);
  const allow = (action: string, ...arns: unknown[]) => arns.map((arn) => ({ action, arn }));
  const arn = join(start, rest);

  if (kind === 'secret') {
    const isWholeArn = form === 'arn' && parts.length === 1;
    return allow('secretsmanager:GetSecretValue', arn, ...(isWholeArn ? [] : [join(start, rest, ANY_SUFFIX)]));
  }
  // A parameter's ARN has one slash before the name, whether the name starts with one or not.
  const single = form === 'arn' ? [arn] : [arn, join(start, '/', rest)];
  if (as) return allow('ssm:GetParameters', ...single);
  const listed = form === 'arn' ? [] : allow('ssm:GetParametersByPath', arn, join(start, rest, '/*'));
  return isPath ? listed : [...listed, ...allow('ssm:GetParameter', ...single)];
}

/** The name's texts and references, in order. */
function partsOf(name: string, variables: DeclaredVariables, location: RemoteLocation): unknown[] {
  const parts = name.split(/\$\{(\w+)\}/).map((text, index) => (index % 2 === 0 ? text : neverEmpty(variables[text])));
  if (!isDynamicReference(parts)) return parts.filter((part) => part !== '');
  const message =
    'takes its name from a {{resolve:…}}, which CloudFormation fills in too late for a grant to follow it';
  const hints = ['set the variable from a parameter of the template, or to the name itself'];
  return fail({ code: 'import', name: location.name, message, origin: location.origin, hints });
}

/** Where a condition leaves the variable out, an ARN still needs some text. */
function neverEmpty(value: unknown): unknown {
  if (value === '' || Object(value).Ref === 'AWS::NoValue') return NO_NAME;
  const choice: unknown[] | undefined = Object(value)['Fn::If'];
  return choice ? { 'Fn::If': [choice[0], ...choice.slice(1).map(neverEmpty)] } : value;
}

/** Between two bars, which no name holds, only empty text makes `||`. That is replaced, and the bars are cut off. */
function orIfEmpty(value: unknown, text: string): unknown {
  const replaced = { 'Fn::Join': [`|${text}|`, { 'Fn::Split': ['||', join('|', value, '|')] }] };
  return { 'Fn::Select': [1, { 'Fn::Split': ['|', replaced] }] };
}

/** An ARN in two pieces: all before the name, and the name. */
interface Address {
  readonly form: 'arn' | 'name' | 'either';
  readonly start: unknown;
  readonly rest: unknown;
}

function addressOf(parts: readonly unknown[], kind: RemoteLocation['kind'], values: readonly StackValue[]): Address {
  const [service, marker] = SERVICES[kind];
  const own = { 'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}` };
  const whole = join(...parts);
  const form = formOf(parts[0], values);
  if (form === 'arn') return { form, start: '', rest: whole };
  if (form === 'name') return { form, start: join(own, marker), rest: whole };
  // An imported value may be either. Cut at the marker, a name gives [name, name, own], and an ARN gives
  // [start, name, start, name, own]: in both, the name is second and its start is third.
  const pieces = { 'Fn::Split': [marker, join(whole, marker, whole, marker, own)] };
  return { form, start: join({ 'Fn::Select': [2, pieces] }, marker), rest: { 'Fn::Select': [1, pieces] } };
}

function formOf(first: unknown, values: readonly StackValue[]): Address['form'] {
  if (typeof first === 'string') return first.startsWith('arn:') ? 'arn' : 'name';
  const { Ref, 'Fn::GetAtt': attribute = '' } = Object(first);
  if (String(attribute).endsWith('Arn')) return 'arn';
  const referred = values.find(({ id }) => id === Ref);
  if (!referred) return 'either';
  return referred.kind === 'secret' ? 'arn' : 'name';
}

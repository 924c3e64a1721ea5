import { SSM_REFERENCE } from '../../lib/remote/secrets-manager/fetch.js';
import { ADVANCED_BYTES, STANDARD_BYTES, whyInvalidName, whyInvalidValue } from '../parameters/rules.js';
import { ACCOUNT, type Input, invalid, REGION, ServiceError, textOf } from './protocol.js';
import { Secrets } from './secrets.js';

export type ParameterType = 'String' | 'StringList' | 'SecureString';

export interface StoredParameter {
  readonly Name: string;
  readonly Value: string;
  readonly Type: ParameterType;
  readonly Version: number;
  readonly Tier: 'Standard' | 'Advanced';
  readonly KeyId?: string | undefined;
  readonly Description?: string | undefined;
  readonly LastModifiedDate: number;
}

const PAGE_SIZE = 10;
const HISTORY_PAGE_SIZE = 50;
const MOST_VERSIONS = 100;
const ARN_START = /^arn:[\w-]+:ssm:[\w-]+:\d*:parameter/;
const TYPES: readonly unknown[] = ['String', 'StringList', 'SecureString'];

/** Parameter Store's operations, in memory. */
export class Store {
  readonly parameters = new Map<string, StoredParameter>();
  readonly secrets = new Secrets();
  /** Precedes each page with an empty one, as SSM may. */
  emptyPages = false;
  /** The versions before each one, oldest first. So a parameter's history goes when it does. */
  readonly #earlier = new WeakMap<StoredParameter, StoredParameter[]>();

  run(action: string, input: Input): object {
    switch (action) {
      case 'PutParameter':
        return this.put(input);
      case 'GetParametersByPath':
        return this.#byPath(input);
      case 'GetParameter':
        return { Parameter: this.#get(textOf(input, 'Name'), input) ?? notFound() };
      case 'GetParameters': {
        const found = namesOf(input).map((name) => [name, this.#get(name, input)] as const);
        return {
          Parameters: found.flatMap(([, parameter]) => parameter ?? []),
          InvalidParameters: found.flatMap(([name, parameter]) => (parameter ? [] : name)),
        };
      }
      case 'GetParameterHistory':
        return this.#history(input);
      case 'DeleteParameter':
        return this.parameters.delete(textOf(input, 'Name')) ? {} : notFound();
      case 'DeleteParameters': {
        const names = namesOf(input);
        const deleted = names.filter((name) => this.parameters.delete(name));
        return { DeletedParameters: deleted, InvalidParameters: names.filter((name) => !deleted.includes(name)) };
      }
      case 'GetSecretValue':
        return this.secrets.getSecretValue(input);
      default:
        throw new ServiceError('UnknownOperationException', `The local SSM server does not have ${action}`);
    }
  }

  put(input: Input): { Version: number; Tier: string } {
    const [Name, Value] = [textOf(input, 'Name'), textOf(input, 'Value')];
    const fault = whyInvalidName(Name);
    if (fault) throw new ServiceError(fault.type, `Parameter name ${fault.message}`);
    const existing = this.parameters.get(Name);
    if (existing && !input.Overwrite)
      throw new ServiceError('ParameterAlreadyExists', 'The parameter already exists. Set Overwrite to replace it.');
    const Type = (input.Type ?? existing?.Type) as ParameterType;
    if (!TYPES.includes(Type)) invalid('Type must be String, StringList or SecureString when a parameter is created');
    if (existing?.Tier === 'Advanced' && input.Tier === 'Standard')
      invalid('An advanced parameter cannot go back to the standard tier');
    const upgrades =
      input.Tier === 'Advanced' || (input.Tier === 'Intelligent-Tiering' && Buffer.byteLength(Value) > STANDARD_BYTES);
    const Tier = upgrades ? 'Advanced' : (existing?.Tier ?? 'Standard');
    const problem = whyInvalidValue(Value, Tier === 'Advanced' ? ADVANCED_BYTES : STANDARD_BYTES);
    if (problem) invalid(`Parameter value ${problem}`);
    const Version = (existing?.Version ?? 0) + 1;
    const parameter: StoredParameter = {
      Name,
      Value,
      Type,
      Version,
      Tier,
      KeyId: input.KeyId as string | undefined,
      Description: (input.Description as string | undefined) ?? existing?.Description,
      LastModifiedDate: Date.now() / 1000,
    };
    this.parameters.set(Name, parameter);
    if (existing) this.#earlier.set(parameter, this.#versionsOf(existing).slice(1 - MOST_VERSIONS));
    return { Version, Tier };
  }

  #versionsOf(parameter: StoredParameter): StoredParameter[] {
    return [...(this.#earlier.get(parameter) ?? []), parameter];
  }

  #history(input: Input): object {
    const versions = this.#versionsOf(this.parameters.get(textOf(input, 'Name')) ?? notFound());
    const start = Number(input.NextToken ?? 0);
    const end = start + Number(input.MaxResults ?? HISTORY_PAGE_SIZE);
    const LastModifiedUser = `arn:aws:iam::${ACCOUNT}:user/local`;
    return {
      Parameters: versions
        .slice(start, end)
        .map((version) => ({ ...onTheWire(version, input), Description: version.Description, LastModifiedUser })),
      NextToken: end < versions.length ? String(end) : undefined,
    };
  }

  #get(name: string, input: Input): object | undefined {
    if (name.startsWith(SSM_REFERENCE)) return this.secrets.asParameter(name, input);
    const parameter = ARN_START.test(name) ? this.#findByArn(name) : this.parameters.get(name);
    return parameter && onTheWire(parameter, input);
  }

  /** Any region and account finds it. `/a` and `a` have the same ARN. */
  #findByArn(arn: string): StoredParameter | undefined {
    const name = arn.replace(ARN_START, '');
    return this.parameters.get(name) ?? this.parameters.get(name.slice(1));
  }

  #byPath(input: Input): object {
    const path = textOf(input, 'Path');
    if (!/^\/[\w./-]*$/.test(path) || path.includes('//'))
      invalid('The path must start with / and hold only letters, digits and _ . - /');
    const size = Number(input.MaxResults ?? PAGE_SIZE);
    if (!(Number.isInteger(size) && size >= 1 && size <= PAGE_SIZE))
      invalid(`MaxResults must be from 1 to ${PAGE_SIZE}`);
    const folder = path.endsWith('/') ? path : `${path}/`;
    const { after, page, rested } = readToken(input.NextToken, folder);
    const token = (next: object) => Buffer.from(JSON.stringify({ folder, page: page + 1, ...next })).toString('base64');
    if (this.emptyPages && !rested) return { Parameters: [], NextToken: token({ after, rested: true }) };
    const rest = [...this.parameters.values()]
      .filter(
        ({ Name }) =>
          Name > after && Name.startsWith(folder) && (input.Recursive || !Name.includes('/', folder.length)),
      )
      .sort((a, b) => (a.Name < b.Name ? -1 : 1));
    const Parameters = rest.slice(0, size).map((parameter) => onTheWire(parameter, input));
    return { Parameters, NextToken: rest.length > size ? token({ after: rest[size - 1]?.Name }) : undefined };
  }
}

function decodeToken(token: unknown): { folder?: string; after?: string; page?: number; rested?: boolean } {
  try {
    return JSON.parse(Buffer.from(String(token), 'base64').toString()) ?? {};
  } catch {
    return {};
  }
}

/** Which page of a listing a request asks for, counting from 1. */
export function pageOf(input: Input): number {
  return decodeToken(input.NextToken).page ?? 1;
}

function readToken(token: unknown, folder: string): { after: string; page: number; rested: boolean } {
  const { folder: own, after = '', page = 1, rested = false } = decodeToken(token);
  if (token && own !== folder) throw new ServiceError('InvalidNextToken', 'The token is not valid');
  return { after, page, rested };
}

function onTheWire({ Tier: _tier, KeyId: _key, ...parameter }: StoredParameter, { WithDecryption }: Input): object {
  const isSealed = parameter.Type === 'SecureString' && !WithDecryption;
  const Value = isSealed
    ? Buffer.from(`sealed ${parameter.Name} ${parameter.Version}`).toString('base64')
    : parameter.Value;
  return {
    ...parameter,
    Value,
    DataType: 'text',
    ARN: `arn:aws:ssm:${REGION}:${ACCOUNT}:parameter/${parameter.Name.replace(/^\//, '')}`,
  };
}

function namesOf({ Names }: Input): string[] {
  return Array.isArray(Names) && Names.length >= 1 && Names.length <= PAGE_SIZE
    ? Names.map(String)
    : invalid(`Names must hold 1 to ${PAGE_SIZE} names`);
}

function notFound(): never {
  throw new ServiceError('ParameterNotFound', '');
}

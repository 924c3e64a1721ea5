import { type Placeholder, parseTemplate } from '../../lib/chain/template.js';
import { isPlainObject } from '../../lib/formats/object.js';

/** Who could work a value out: the framework by running code, the framework by asking AWS, or nobody before a deploy. */
export type Resolver = 'framework' | 'aws' | 'nobody';

/** Stands for a value of serverless.yml that is not known here. */
export class Unresolved {
  /** As it was written. */
  readonly source: string;
  readonly resolver: Resolver;

  constructor(source: string, resolver: Resolver) {
    this.source = source;
    this.resolver = resolver;
  }
}

/** Every unresolved value in a tree. */
export function unresolvedIn(value: unknown): Unresolved[] {
  if (value instanceof Unresolved) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(unresolvedIn) : [];
}

export interface VariableSources {
  /** The framework's own flags, by their names. */
  readonly options: Readonly<Record<string, string | undefined>>;
  readonly params: Readonly<Record<string, string>>;
  readonly env: Readonly<Record<string, string | Unresolved | undefined>>;
  readFile(path: string): unknown;
}

export const DEFAULT_REGION = 'us-east-1';

const DEEPEST = 50;
const ASKS_AWS = /^(ssm|cf|s3)[:(]|^aws:accountId/;
// The framework leaves CloudFormation's `${AWS::Region}` and `${Bucket.Arn}` as they are.
const FOR_CLOUDFORMATION = /^AWS::|^[\w.!-]+$/;

/** Resolves the Serverless variables that need no code and no AWS: `self`, `opt`, `env`, `param`, `file`, `sls:stage`. */
export class ServerlessVariables {
  readonly #document: unknown;
  readonly #sources: VariableSources;

  constructor(document: unknown, sources: VariableSources) {
    this.#document = document;
    this.#sources = sources;
  }

  /** The resolved value at a dotted path of the file. */
  at(path: string, depth = 0, root = this.#document): unknown {
    let value = root;
    for (const key of path ? path.split('.') : []) {
      if (typeof value === 'string') value = this.#resolve(value, depth + 1);
      if (value instanceof Unresolved) return value;
      value = Object.hasOwn(Object(value), key) ? Object(value)[key] : undefined;
    }
    return this.#resolve(value, depth + 1);
  }

  stage(depth = 0): unknown {
    return this.#sources.options.stage ?? this.at('provider.stage', depth) ?? 'dev';
  }

  #resolve(value: unknown, depth: number): unknown {
    if (depth > DEEPEST) return new Unresolved('a variable that refers to itself', 'framework');
    if (Array.isArray(value)) return value.map((item) => this.#resolve(item, depth + 1));
    if (isPlainObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#resolve(item, depth + 1)]));
    if (typeof value !== 'string' || !value.includes('${')) return value;
    const parts = parseTemplate(value).map((part) =>
      typeof part === 'string' ? part : this.#variable(part, depth + 1),
    );
    return parts.length === 1 ? parts[0] : (parts.find((part) => part instanceof Unresolved) ?? parts.join(''));
  }

  /** `${a, b, 'c'}` is the first of its alternatives that has a value. */
  #variable({ source }: Placeholder, depth: number): unknown {
    const body = source.slice(2, -1);
    if (FOR_CLOUDFORMATION.test(body)) return source;
    for (const written of splitAlternatives(body)) {
      if (written === 'null') return undefined;
      const value = this.#alternative(written, depth);
      if (value !== undefined && value !== null) return value;
    }
    return new Unresolved(source, 'nobody');
  }

  #alternative(written: string, depth: number): unknown {
    if (ASKS_AWS.test(written)) return new Unresolved(`\${${written}}`, 'aws');
    if (/^(true|false|-?\d+(\.\d+)?)$/.test(written)) return JSON.parse(written);
    if (/^(['"]).*\1$/s.test(written)) return this.#resolve(written.slice(1, -1), depth);
    const text = this.#resolve(written, depth);
    const isNestedVariable = written.startsWith('${');
    if (isNestedVariable || text instanceof Unresolved) return text;
    return this.#lookUp(String(text), depth);
  }

  #lookUp(text: string, depth: number): unknown {
    const { options, env, readFile } = this.#sources;
    if (text === 'sls:stage') return this.stage(depth);
    if (text === 'aws:region') return options.region ?? this.at('provider.region', depth) ?? DEFAULT_REGION;
    const [, file, member = ''] = /^file\((.+\.(?:ya?ml|json))\)(?::(.*))?$/.exec(text) ?? [];
    if (file) return this.at(member, depth, readFile(file) ?? null);
    const [, source, address = ''] = /^(\w+):\s*(.*)$/s.exec(text) ?? [];
    if (source === 'self') return this.#self(address, depth);
    if (source === 'opt') return options[address];
    if (source === 'env') return env[address];
    if (source === 'param') return this.#param(address, depth);
    return new Unresolved(`\${${text}}`, 'framework');
  }

  #self(address: string, depth: number): unknown {
    const value = this.at(address, depth);
    if (value !== undefined) return value;
    // The framework fills these two in by itself.
    if (address === 'provider.stage') return this.stage(depth);
    return address === 'provider.region' ? this.#lookUp('aws:region', depth) : undefined;
  }

  #param(name: string, depth: number): unknown {
    const { params } = this.#sources;
    if (Object.hasOwn(params, name)) return params[name];
    const paths = [this.stage(depth), 'default'].flatMap((stage) => [
      `stages.${stage}.params.${name}`,
      `params.${stage}.${name}`,
    ]);
    return paths.map((path) => this.at(path, depth)).find((value) => value !== undefined && value !== null);
  }
}

/** Splits at the commas that are outside quotes and nested variables. */
function splitAlternatives(body: string): string[] {
  const alternatives: string[] = [];
  let current = '';
  let depth = 0;
  for (const token of body.match(/'[^']*'|"[^"]*"|./gs) ?? []) {
    if (token === '{') depth++;
    if (token === '}') depth--;
    if (token === ',' && depth === 0) {
      alternatives.push(current.trim());
      current = '';
    } else current += token;
  }
  return [...alternatives, current.trim()];
}

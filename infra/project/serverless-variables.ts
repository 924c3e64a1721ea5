import { parseTemplate } from '../../lib/chain/template.js';
import { isPlainObject } from '../../lib/formats/object.js';

/** Who could work a value out: the framework alone, the framework by asking AWS, or nobody before a deploy. */
export type Resolver = 'framework' | 'aws' | 'nobody';

/** A value of serverless.yml that is not known here. */
export class Unresolved {
  /** As it was written. */
  readonly source: string;
  readonly resolver: Resolver;

  constructor(source: string, resolver: Resolver) {
    this.source = source;
    this.resolver = resolver;
  }

  /** Also true if AWS is only a fallback, since the framework may get that far. */
  get mayAskAws(): boolean {
    return this.source.split(/(?:\$\{|,)\s*/).some((alternative) => ASKS_AWS.test(alternative));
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
  /** Absent if no framework is installed. */
  readonly isServerless4: boolean | undefined;
  readFile(path: string): unknown;
  /** For `adopt`, which must know where each value comes from. It gives the value of every reference. */
  trace?(reference: string, usual: (reference: string) => unknown, fallback: () => unknown): unknown;
}

export const DEFAULT_STAGE = 'dev';
export const DEFAULT_REGION = 'us-east-1';

const ASKS_AWS = /^(ssm|cf|s3)[:(]|^aws:accountId/;
const STARTS_WITH_SOURCE = /^[a-z][a-zA-Z\d.-]*[:(]/;
const PLAIN_REFERENCE = /^(self|opt|env|param):([^\s'"{}(),:$]+)$/;
const FILE_REFERENCE = /^file\(([^'"{}(),$]+\.(?:ya?ml|json))\)(?::([^\s'"{}(),:$]*))?$/;

/**
 * Resolves the plain spellings of `self`, `opt`, `env`, `param`, `file`, `sls:stage` and `aws:region`, which every
 * framework reads alike. Anything else is left `Unresolved`. test/e2e/serverless-variables.test.ts compares the
 * results with those of osls.
 */
export class ServerlessVariables {
  readonly #document: unknown;
  readonly #sources: VariableSources;
  /** The variables that are being resolved. To meet one of them again is to go in a circle. */
  readonly #pending = new Set<string>();

  constructor(document: unknown, sources: VariableSources) {
    this.#document = document;
    this.#sources = sources;
  }

  /** The resolved value at a dotted path of the file. */
  at(path: string, root = this.#document): unknown {
    return this.#resolve(this.#writtenAt(path ? path.split('.') : [], root));
  }

  stage(): unknown {
    return this.#sources.options.stage ?? this.at('provider.stage') ?? DEFAULT_STAGE;
  }

  #region(): unknown {
    return this.#sources.options.region || this.at('provider.region') || DEFAULT_REGION;
  }

  /** Resolves the variables on the way to a value, and leaves those in it. */
  #writtenAt(keys: readonly string[], root = this.#document): unknown {
    let value = root;
    for (const key of keys) {
      if (typeof value === 'string') value = this.#resolve(value);
      if (value instanceof Unresolved) return value;
      value = Object.hasOwn(Object(value), key) ? Object(value)[key] : undefined;
    }
    return value;
  }

  #resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#resolve(item));
    if (isPlainObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#resolve(item)]));
    return typeof value === 'string' && value.includes('${') ? this.#interpolate(value) : value;
  }

  #interpolate(text: string): unknown {
    const parts = parseTemplate(text);
    // The framework has rules of its own for `\${`, `$${` and a `${` that is never closed.
    const hasOddOpening = text.includes('$${') || parts.some((part) => typeof part === 'string' && part.includes('${'));
    if (hasOddOpening) return new Unresolved(text, 'framework');

    const values = parts.map((part) => (typeof part === 'string' ? part : this.#variable(part.source)));
    if (values.length === 1) return values[0];
    const unresolved = values.filter((value) => value instanceof Unresolved);
    if (unresolved.length > 0) return unresolved.find(({ mayAskAws }) => mayAskAws) ?? unresolved[0];
    const areScalars = values.every((value) => value !== undefined && typeof value !== 'object');
    return areScalars ? values.join('') : new Unresolved(text, 'framework');
  }

  #variable(source: string): unknown {
    const body = source.slice(2, -1);
    // The framework leaves alone what names no source, such as CloudFormation's `${AWS::Region}` and `${Bucket.Arn}`.
    if (!STARTS_WITH_SOURCE.test(body)) return body.includes('${') ? new Unresolved(source, 'framework') : source;
    const alternatives = splitAlternatives(body);
    if (!alternatives || this.#pending.has(source)) return new Unresolved(source, 'framework');
    this.#pending.add(source);
    const value = this.#firstWithValue(alternatives, source);
    this.#pending.delete(source);
    return value;
  }

  /** `${a, b, 'c'}` is the first of its alternatives that has a value. */
  #firstWithValue([written, ...fallbacks]: readonly string[], source: string): unknown {
    if (written === undefined) return new Unresolved(source, 'nobody');
    const { trace } = this.#sources;
    if (ASKS_AWS.test(written) && !trace) return new Unresolved(`\${${written}}`, 'aws');
    if (!STARTS_WITH_SOURCE.test(written))
      return fallbacks.length === 0 ? this.#literal(written, source) : new Unresolved(source, 'framework');

    const reference = this.#resolve(written.replace(/^(\w+:) +/, '$1'));
    if (typeof reference !== 'string') return reference;
    const fallback = () => this.#firstWithValue(fallbacks, source);
    if (trace) return trace(reference, (each) => this.#lookUp(each, source), fallback);
    const value = this.#lookUp(reference, source) ?? fallback();
    // Some variables are resolved before the framework fills in `provider`, and some after. Only it knows which, so
    // a value is certain only if it is the same either way.
    const filledIn = this.#filledIn(reference);
    const isCertain = filledIn === undefined || filledIn instanceof Unresolved || filledIn === value;
    return isCertain ? value : new Unresolved(source, 'framework');
  }

  #literal(written: string, source: string): unknown {
    if (/^('[^']*'|"[^"\\]*")$/.test(written)) return this.#resolve(written.slice(1, -1));
    if (/^-?\d+(\.\d+)?$/.test(written)) return Number(written);
    if (written === 'true' || written === 'false') return written === 'true';
    return written === 'null' ? undefined : new Unresolved(source, 'framework');
  }

  #lookUp(reference: string, source: string): unknown {
    const { options, params, env, readFile } = this.#sources;
    const unknown = new Unresolved(source, 'framework');
    // The framework resolves the variables in a value from outside the file, too.
    const ifPlain = (value: unknown) => (typeof value === 'string' && value.includes('${') ? unknown : value);

    if (reference === 'sls:stage') return this.stage();
    if (reference === 'aws:region') return this.#region();
    const [, file, member = ''] = FILE_REFERENCE.exec(reference) ?? [];
    if (file) return this.at(member, readFile(file) ?? null);
    const [, kind, address = ''] = PLAIN_REFERENCE.exec(reference) ?? [];
    if (kind === 'self' && address !== 'provider') return this.at(address);
    if (kind === 'opt' && address !== 'param') return ifPlain(options[address]);
    if (kind === 'env') return ifPlain(env[address]);
    if (kind !== 'param') return unknown;
    if (Object.hasOwn(params, address)) return ifPlain(params[address]?.trimEnd() || unknown);
    return this.#paramOfFile(address, unknown);
  }

  /** What the framework writes into `provider` while it starts; nothing for any other reference. */
  #filledIn(reference: string): unknown {
    if (reference === 'self:provider.region') return this.#region();
    if (reference !== 'self:provider.stage') return undefined;
    // osls and Serverless 3 write the default there, whatever --stage says.
    return this.at('provider.stage') ?? (this.#sources.isServerless4 ? this.stage() : DEFAULT_STAGE);
  }

  #paramOfFile(name: string, unknown: Unresolved): unknown {
    const stage = this.stage();
    if (stage instanceof Unresolved) return stage;
    const find = (keysOf: (section: string) => string[]) =>
      this.#writtenAt(keysOf(String(stage))) ?? this.#writtenAt(keysOf('default')) ?? undefined;
    const inParams = find((section) => ['params', section, name]);
    const inStages = find((section) => ['stages', section, 'params', name]);
    // Only Serverless 4 reads `stages`.
    if (inStages !== undefined && (inParams !== undefined || this.#sources.isServerless4 === false)) return unknown;
    const written = inParams ?? inStages;
    // Whether a parameter that resolves to null gives way to the default one depends on when it is resolved.
    return written === undefined ? undefined : (this.#resolve(written) ?? unknown);
  }
}

/** Splits at the commas that are outside quotes and nested variables; nothing if a quote is not closed. */
export function splitAlternatives(body: string): string[] | undefined {
  const alternatives: string[] = [];
  let current = '';
  let depth = 0;
  for (const token of body.match(/'[^']*'|"[^"]*"|./gs) ?? []) {
    if (token === "'" || token === '"') return undefined;
    if (token === '{') depth++;
    if (token === '}') depth--;
    if (token === ',' && depth === 0) {
      alternatives.push(current.trim());
      current = '';
    } else current += token;
  }
  return [...alternatives, current.trim()];
}

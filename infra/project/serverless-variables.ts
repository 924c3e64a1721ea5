import { type Placeholder, parseTemplate } from '../../lib/chain/template.js';
import { isPlainObject } from '../../lib/formats/object.js';

/** A value that takes Serverless itself, or AWS, to work out. */
export class Unresolved {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

const DEEPEST = 50;

/** Resolves the Serverless variables that need no plugin and no AWS: `self`, `opt`, `env`, `param`, `file`, `sls:stage`. */
export class ServerlessVariables {
  readonly #document: unknown;
  readonly #options: Readonly<Record<string, string | undefined>>;
  readonly #readFile: (path: string) => unknown;

  constructor(
    document: unknown,
    options: { stage?: string | undefined; region?: string | undefined },
    readFile: (path: string) => unknown,
  ) {
    this.#document = document;
    this.#options = options;
    this.#readFile = readFile;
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
    return this.#options.stage ?? this.at('provider.stage', depth) ?? 'dev';
  }

  region(depth = 0): unknown {
    return this.#options.region ?? this.at('provider.region', depth) ?? 'us-east-1';
  }

  #resolve(value: unknown, depth: number): unknown {
    if (depth > DEEPEST) return new Unresolved('a variable that refers to itself');
    if (Array.isArray(value)) return value.map((item) => this.#resolve(item, depth + 1));
    if (isPlainObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#resolve(item, depth + 1)]));
    if (typeof value !== 'string' || !value.includes('${')) return value;
    const parts = parseTemplate(value).map((part) =>
      typeof part === 'string' ? part : this.#variable(part, depth + 1),
    );
    return parts.length === 1 ? parts[0] : (parts.find((part) => part instanceof Unresolved) ?? parts.join(''));
  }

  #variable({ source }: Placeholder, depth: number): unknown {
    const body = this.#resolve(source.slice(2, -1), depth);
    if (typeof body !== 'string') return new Unresolved(source);
    for (const alternative of body.match(/('[^']*'|"[^"]*"|[^,])+/g) ?? []) {
      const value = this.#alternative(alternative.trim(), depth);
      if (value !== undefined) return value ?? undefined;
    }
    return new Unresolved(source);
  }

  #alternative(text: string, depth: number): unknown {
    if (/^(['"]).*\1$/s.test(text)) return text.slice(1, -1);
    if (/^(true|false|null|-?\d+(\.\d+)?)$/.test(text)) return JSON.parse(text);
    if (text === 'sls:stage') return this.stage(depth);
    if (text === 'aws:region') return this.region(depth);
    const [, file, member = ''] = /^file\((.+\.(?:ya?ml|json))\)(?::(.*))?$/.exec(text) ?? [];
    if (file) return this.at(member, depth, this.#readFile(file) ?? null) ?? undefined;
    const [, source, address = ''] = /^(\w+):\s*(.*)$/s.exec(text) ?? [];
    if (source === 'self')
      return this.at(address, depth) ?? (address === 'provider.stage' ? this.stage(depth) : undefined);
    if (source === 'opt') return this.#options[address];
    if (source === 'env') return process.env[address];
    if (source !== 'param') return new Unresolved(`\${${text}}`);
    const paths = [this.stage(depth), 'default'].flatMap((stage) => [
      `stages.${stage}.params.${address}`,
      `params.${stage}.${address}`,
    ]);
    return paths.map((path) => this.at(path, depth)).find((value) => value !== undefined);
  }
}

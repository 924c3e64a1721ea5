export type IssueCode =
  | 'missing'
  | 'invalid'
  | 'shape'
  | 'unknown-key'
  | 'placeholder'
  | 'syntax'
  | 'import'
  | 'profile'
  | 'limit'
  | 'unavailable'
  | 'denied'
  | 'option'
  | 'expression';

/** One thing that is wrong, as data. No field of it ever holds a secret. */
export interface ConfigIssue {
  readonly code: IssueCode;
  /** The property, file, SSM path or option that it is about. */
  readonly name: string;
  readonly message: string;
  /** Where the value came from: `application.yml:4:14`, `SSM /config/…` or `variable APP_PORT`. */
  readonly origin?: string | undefined;
  /** What to do about it. */
  readonly hints?: readonly string[];
}

/** What is wrong, where, and what to do about it. A warning of the tools has this form, and so does an issue. */
export type Diagnostic = Omit<ConfigIssue, 'code'>;

const BRAND = Symbol.for('stagebind.ConfigError');

/**
 * Every issue that one load or bind found.
 *
 * @example
 * try { await database.get(); } catch (error) { if (error instanceof ConfigError) report(error.issues); }
 */
export class ConfigError extends Error {
  // Node prints this before an uncaught error, and a layer is minified.
  static override readonly name = 'ConfigError';
  readonly issues: readonly ConfigIssue[];

  constructor(issues: readonly ConfigIssue[], stage?: string, cause?: unknown) {
    const count = issues.length === 1 ? '1 problem' : `${issues.length} problems`;
    super(
      [stage ? `${count} in stage ${printable(stage)}` : count, ...issues.map(renderIssue)].join('\n'),
      cause === undefined ? {} : { cause },
    );
    this.name = 'ConfigError';
    this.issues = issues;
    Object.defineProperty(this, BRAND, { value: true });
  }

  // A function's bundle and the layer each hold a copy of this class.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

export function fail(issue: ConfigIssue): never {
  throw new ConfigError([issue]);
}

/** The issues of a ConfigError. Any other error is a bug, and is thrown on. */
export function issuesOf(error: unknown): readonly ConfigIssue[] {
  if (error instanceof ConfigError) return error.issues;
  throw error;
}

export function renderIssue({ name, message, origin, hints = [] }: Diagnostic): string {
  const details = origin ? [`at ${origin}`, ...hints] : hints;
  return [`  ${name || '(root)'}: ${message}`, ...details.map((line) => `    ${line}`)].map(printable).join('\n');
}

// Control characters, and those that break a line or turn its direction.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes control characters, so that a key or value cannot forge a log line or drive a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** The same for text of several lines. JSON, and YAML in double quotes, keep their meaning. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

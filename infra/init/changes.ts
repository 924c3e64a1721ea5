import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';

type Outcome = 'created' | 'updated' | 'kept';

/** What `init` does to a project's files, and what it must leave to the user. Paths start at the project's folder. */
export class Changes {
  readonly root: string;
  readonly todo: string[] = [];
  readonly #outcomes = new Map<string, Outcome>();

  constructor(root: string) {
    this.root = root;
  }

  get result(): Record<Outcome, string[]> {
    const those = (outcome: Outcome) => [...this.#outcomes].flatMap(([name, own]) => (own === outcome ? name : []));
    return { created: those('created'), updated: those('updated'), kept: those('kept') };
  }

  has(path: string): boolean {
    return existsSync(resolve(this.root, path));
  }

  keep(path: string): void {
    if (!this.#outcomes.has(this.#nameOf(path))) this.#outcomes.set(this.#nameOf(path), 'kept');
  }

  /** Writes a file, unless it exists. */
  create(path: string, text: string): void {
    if (this.has(path)) {
      this.keep(path);
      return;
    }
    mkdirSync(dirname(resolve(this.root, path)), { recursive: true });
    writeFileSync(resolve(this.root, path), text, { flag: 'wx' });
    this.#outcomes.set(this.#nameOf(path), 'created');
  }

  /** Rewrites a file. If `change` gives nothing, the file stays as it is, and the user is asked to do `byHand`. */
  edit(path: string, change: (text: string) => string | undefined, byHand: string): void {
    const bytes = readFileSync(resolve(this.root, path));
    const text = bytes.toString();
    // Only UTF-8 can be written back with every other byte the same.
    const next = bytes.equals(Buffer.from(text)) ? change(text) : undefined;
    if (next === undefined) this.todo.push(byHand);
    if (next === undefined || next === text) {
      this.keep(path);
      return;
    }
    writeFileSync(resolve(this.root, path), next);
    this.#outcomes.set(this.#nameOf(path), 'updated');
  }

  #nameOf(path: string): string {
    return relative(this.root, resolve(this.root, path));
  }
}

export const newlineOf = (text: string): string => (text.includes('\r\n') ? '\r\n' : '\n');

/** A relative path as config files spell it on every system. */
export const slashed = (from: string, to: string): string => relative(from, to).replaceAll('\\', '/');

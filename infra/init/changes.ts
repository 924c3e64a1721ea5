import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';

type Outcome = 'created' | 'updated' | 'kept';

/**
 * What `init` or `adopt` will do to a project's files, and what it must leave to the user. Nothing is written until
 * `write()`. Paths start at the project's folder.
 */
export class Changes {
  readonly root: string;
  readonly todo: string[] = [];
  readonly #outcomes = new Map<string, Outcome>();
  readonly #texts = new Map<string, string>();

  constructor(root: string) {
    this.root = root;
  }

  get result(): Record<Outcome, string[]> {
    const those = (outcome: Outcome) => [...this.#outcomes].flatMap(([name, own]) => (own === outcome ? name : []));
    return { created: those('created'), updated: those('updated'), kept: those('kept') };
  }

  has(path: string): boolean {
    return this.#texts.has(this.#nameOf(path)) || existsSync(resolve(this.root, path));
  }

  /** The text that a file will have. */
  read(path: string): string {
    return this.#texts.get(this.#nameOf(path)) ?? readFileSync(resolve(this.root, path), 'utf8');
  }

  write(): void {
    for (const [name, text] of this.#texts) {
      const path = resolve(this.root, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text, { flag: this.#outcomes.get(name) === 'created' ? 'wx' : 'w' });
    }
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
    this.#texts.set(this.#nameOf(path), text);
    this.#outcomes.set(this.#nameOf(path), 'created');
  }

  /** Rewrites a file. If `change` gives nothing, the file stays as it is, and the user is asked to do `byHand`. */
  edit(path: string, change: (text: string) => string | undefined, byHand: string): void {
    const text = this.read(path);
    // Only UTF-8 can be written back with every other byte the same.
    const next = text.includes('\ufffd') || text.includes('\0') ? undefined : change(text);
    if (next === undefined) this.todo.push(byHand);
    if (next === undefined || next === text) {
      this.keep(path);
      return;
    }
    const name = this.#nameOf(path);
    this.#texts.set(name, next);
    if (this.#outcomes.get(name) !== 'created') this.#outcomes.set(name, 'updated');
  }

  #nameOf(path: string): string {
    return relative(this.root, resolve(this.root, path));
  }
}

export const newlineOf = (text: string): string => (text.includes('\r\n') ? '\r\n' : '\n');

/** A relative path as config files spell it on every system. */
export const slashed = (from: string, to: string): string => relative(from, to).replaceAll('\\', '/');

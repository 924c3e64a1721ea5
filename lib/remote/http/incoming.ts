import { MALFORMED } from '../aws/fault.js';

const CUT_SHORT = { code: 'ECONNRESET' } as const;

const LONGEST_TEXT = 64 * 1024;

/** The bytes that a connection has received, for one reader to take as they come. */
export class Incoming {
  #chunks: Buffer[] = [];
  #length = 0;
  #hasEnded = false;
  #error: unknown;
  #wake = () => {};

  /** Nothing is left over, and more may come. */
  get isQuiet(): boolean {
    return this.#length === 0 && !this.#hasEnded;
  }

  add(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#length += chunk.length;
    this.#wake();
  }

  /** No more will come. Only the first call counts. */
  end(error?: unknown): void {
    if (!this.#hasEnded) this.#error = error;
    this.#hasEnded = true;
    this.#wake();
  }

  async bytes(count: number): Promise<Buffer> {
    while (this.#length < count) await this.#more();
    return this.#take(count);
  }

  /** The text before `delimiter`, which is taken too. */
  async textUntil(delimiter: string): Promise<string> {
    for (;;) {
      const at = this.#joined().indexOf(delimiter);
      if (at >= 0) return this.#take(at + delimiter.length).toString('latin1', 0, at);
      if (this.#length > LONGEST_TEXT) throw MALFORMED;
      await this.#more();
    }
  }

  /** All that comes until the other side closes. */
  async rest(): Promise<Buffer> {
    while (!this.#hasEnded) await this.#more();
    if (this.#error) throw this.#error;
    return this.#take(this.#length);
  }

  #more(): Promise<void> {
    if (this.#hasEnded) throw this.#error ?? CUT_SHORT;
    return new Promise((resolve) => (this.#wake = resolve));
  }

  #joined(): Buffer {
    const [first] = this.#chunks;
    const all = first?.length === this.#length ? first : Buffer.concat(this.#chunks);
    this.#chunks = [all];
    return all;
  }

  #take(count: number): Buffer {
    const all = this.#joined();
    this.#chunks = [all.subarray(count)];
    this.#length -= count;
    return all.subarray(0, count);
  }
}

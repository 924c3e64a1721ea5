import { createInterface } from 'node:readline/promises';
import { UsageError } from './usage-error.js';

/** Asks on the terminal. Anything but yes is no, the end of input included. */
export async function confirm(question: string): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new UsageError('Nothing was written: there is no terminal to ask on. Pass --yes, or --dry-run.');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => prompt.once('close', () => resolve('')));
  const answer = await Promise.race([prompt.question(`${question} [y/N] `).catch(() => ''), closed]);
  prompt.close();
  return /^y(es)?$/i.test(answer.trim());
}

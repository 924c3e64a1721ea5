import { CommanderError } from 'commander';
import { ConfigError } from '../../lib/errors/config-error.js';
import { printJson, sayError } from './output.js';
import { createProgram } from './program.js';
import { UsageError } from './usage-error.js';

/** Runs one command in this process, and gives its exit code. */
export async function runCommand(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  try {
    const program = createProgram((code) => {
      exitCode = code;
    });
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    return report(error, args.includes('--json'));
  }
}

function report(thrown: unknown, asJson: boolean): number {
  // Commander has printed its own message.
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  sayError(error);
  if (error instanceof UsageError) return 2;
  if (asJson) printJson({ ok: false, error: error.message, issues: error instanceof ConfigError ? error.issues : [] });
  return 1;
}

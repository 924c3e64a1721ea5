#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ConfigError } from '../../lib/errors/config-error.js';
import { printJson, sayError } from './output.js';
import { createProgram } from './program.js';
import { UsageError } from './usage-error.js';

function report(thrown: unknown): number {
  // Commander has printed its own message.
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  sayError(error);
  if (error instanceof UsageError) return 2;
  if (process.argv.includes('--json'))
    printJson({ ok: false, error: error.message, issues: error instanceof ConfigError ? error.issues : [] });
  return 1;
}

// The SDK's notice about future versions of itself is no message of ours.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

// `stagebind show | head` closes the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : 1));

createProgram()
  .parseAsync()
  .catch((error) => {
    process.exitCode = report(error);
  })
  // A client that the user's schema built may hold the process open.
  .finally(() => process.stdout.write('', () => process.stderr.write('', () => process.exit())));

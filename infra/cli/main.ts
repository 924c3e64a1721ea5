#!/usr/bin/env node
import { say } from './output.js';
import { runCommand } from './program.js';

// The SDK's notice about future versions of itself is no message of ours.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

// `stagebind push | head` closes the pipe early, and the push must still run to its end.
let hasLostOutput = false;
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error: NodeJS.ErrnoException) => {
    hasLostOutput ||= error.code !== 'EPIPE';
  });

// zod drops a promise that a refinement returns. If it rejects, Node would print its message, which may quote a secret.
let hasStrayRejection = false;
process.on('unhandledRejection', (error) => {
  hasStrayRejection = true;
  const frames = String(Object(error).stack).match(/^ {4}at .*\d\)?$/gm) ?? [];
  say(['A promise was rejected, and nothing was waiting for it.', ...frames].join('\n'));
});

runCommand(process.argv.slice(2)).then((code) => {
  // A client that the user's schema built may hold the process open.
  process.stdout.write('', () =>
    process.stderr.write('', () => process.exit(code || Number(hasStrayRejection || hasLostOutput))),
  );
});

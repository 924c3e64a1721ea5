import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import spawn from 'cross-spawn';

const PASSED_ON: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
const SENT_BY_TERMINAL: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];
const TIME_TO_STOP = 5000;
// As in a shell.
const [CANNOT_RUN, NOT_FOUND, KILLED_BY_SIGNAL] = [126, 127, 128];

export const exitCodeFor = (signal: NodeJS.Signals): number => KILLED_BY_SIGNAL + constants.signals[signal];

/** The user's command, on this process's own terminal. */
export class Child {
  readonly exitCode: Promise<number>;
  readonly #process: ChildProcess;

  constructor([command = '', ...args]: readonly string[], env: NodeJS.ProcessEnv, say: (message: string) => void) {
    // On Windows, npm installs each tool as a .cmd file, which Node's own spawn does not start.
    this.#process = spawn(command, args, { env, stdio: 'inherit' });
    this.exitCode = new Promise((resolve) => {
      this.#process.on('exit', (code, signal) => resolve(signal ? exitCodeFor(signal) : (code ?? 1)));
      this.#process.on('error', ({ code }: NodeJS.ErrnoException) => {
        say(`${command}: ${code === 'ENOENT' ? 'command not found' : `cannot be run (${code})`}`);
        resolve(code === 'ENOENT' ? NOT_FOUND : CANNOT_RUN);
      });
    });
  }

  passOn(signal: NodeJS.Signals): void {
    const onTerminal = [0, 1, 2].some(isatty);
    // Ctrl-C has reached the command already, and a second one makes many programs quit without cleaning up.
    if (!(onTerminal && SENT_BY_TERMINAL.includes(signal))) this.#process.kill(signal);
  }

  async stop(): Promise<void> {
    this.#process.kill('SIGTERM');
    const timer = setTimeout(() => this.#process.kill('SIGKILL'), TIME_TO_STOP);
    await this.exitCode;
    clearTimeout(timer);
  }
}

/** Keeps signals from ending this process. Returns a function that undoes it. */
export function onSignals(listener: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of PASSED_ON) process.on(signal, listener);
  return () => {
    for (const signal of PASSED_ON) process.off(signal, listener);
  };
}

import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import spawn from 'cross-spawn';

const PASSED_ON: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
const SENT_BY_TERMINAL: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];
const TIME_TO_STOP = 5000;
const POLL_INTERVAL = 25;
// As in a shell.
const [CANNOT_RUN, NOT_FOUND, KILLED_BY_SIGNAL] = [126, 127, 128];

export const exitCodeFor = (signal: NodeJS.Signals): number => KILLED_BY_SIGNAL + constants.signals[signal];

interface ChildOptions {
  readonly env: NodeJS.ProcessEnv;
  /** Signals then reach all that the command starts. npm and sh do not pass them on, so a server would outlive a restart. */
  readonly asGroup: boolean;
  say(message: string): void;
}

/** The user's command, on this process's own terminal. */
export class Child {
  readonly exitCode: Promise<number>;
  readonly #process: ChildProcess;
  readonly #isGroup: boolean;

  constructor([command = '', ...args]: readonly string[], { env, asGroup, say }: ChildOptions) {
    this.#isGroup = asGroup && process.platform !== 'win32';
    // On Windows, npm installs each tool as a .cmd file, which Node's own spawn does not start.
    this.#process = spawn(command, args, { env, stdio: 'inherit', detached: this.#isGroup });
    this.exitCode = new Promise((resolve) => {
      this.#process.on('exit', (code, signal) => resolve(signal ? exitCodeFor(signal) : (code ?? 1)));
      this.#process.on('error', ({ code }: NodeJS.ErrnoException) => {
        say(`${command}: ${code === 'ENOENT' ? 'command not found' : `cannot be run (${code})`}`);
        resolve(code === 'ENOENT' ? NOT_FOUND : CANNOT_RUN);
      });
    });
  }

  passOn(signal: NodeJS.Signals): void {
    const onTerminal = !this.#isGroup && [0, 1, 2].some(isatty);
    // Ctrl-C has reached the command already, and a second one makes many programs quit without cleaning up.
    if (!(onTerminal && SENT_BY_TERMINAL.includes(signal))) this.#kill(signal);
  }

  async stop(): Promise<void> {
    this.#kill('SIGTERM');
    const deadline = Date.now() + TIME_TO_STOP;
    while (this.#kill(0) && Date.now() < deadline) await sleep(POLL_INTERVAL);
    this.#kill('SIGKILL');
    await this.exitCode;
  }

  /** Whether there was a process to take the signal. 0 only asks that. */
  #kill(signal: NodeJS.Signals | 0): boolean {
    const { pid } = this.#process;
    try {
      return this.#isGroup && pid ? process.kill(-pid, signal) : this.#process.kill(signal);
    } catch {
      return false;
    }
  }
}

/** Keeps signals from ending this process. Returns a function that undoes it. */
export function onSignals(listener: (signal: NodeJS.Signals) => void): () => void {
  for (const signal of PASSED_ON) process.on(signal, listener);
  return () => {
    for (const signal of PASSED_ON) process.off(signal, listener);
  };
}

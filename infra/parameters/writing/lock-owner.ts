import { createHash } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { threadId } from 'node:worker_threads';
import type { LockRecord } from '../lock-record.js';

/** The names of the locks that this process is holding now. */
export const heldHere = new Set<string>();

export function thisOwner(): Required<Omit<LockRecord, 'state'>> {
  return { host: hostname(), machine: thisMachine(), pid: process.pid };
}

/** Whether the push that wrote a lock is known to be over. That can be known only on its own machine. */
export function hasEnded(name: string, { machine, pid }: LockRecord): boolean {
  if (machine !== thisMachine() || pid === undefined) return false;
  return pid === process.pid ? !heldHere.has(name) : !isAlive(pid);
}

function isAlive(pid: number): boolean {
  try {
    // Signal 0 sends nothing; it only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return Object(error).code !== 'ESRCH';
  }
}

/** Equal only where a pid means the same process. A host name is not enough: containers and CI runners share them. */
function thisMachine(): string {
  const facts = [hostname(), threadId, ifAvailable(linuxIdentity) ?? ifAvailable(hardwareAddresses)];
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 16);
}

function linuxIdentity(): string[] {
  return [readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'), readlinkSync('/proc/self/ns/pid')];
}

function hardwareAddresses(): string[] {
  return Object.values(networkInterfaces()).flatMap((addresses = []) => addresses.map(({ mac }) => mac));
}

function ifAvailable(read: () => string[]): string[] | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

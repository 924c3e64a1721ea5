import type { ServerResponse } from 'node:http';
import { JSON_HEADERS, ServiceError } from './protocol.js';

export interface Fault {
  /**
   * `throttle`, `denied` and `error` (a 500) answer as SSM does. `hang` never answers and `stall` stops half-way
   * through a reply. `reset` drops the connection. `malformed` answers 200 with `body`.
   */
  readonly kind: 'throttle' | 'denied' | 'error' | 'hang' | 'stall' | 'reset' | 'malformed';
  /** Only this operation, such as `PutParameter`, `GetSecretValue` or `GetObject`. */
  readonly action?: string;
  /** Only this page of a listing, counting from 1. */
  readonly page?: number;
  /** Lets this many matching requests through first. */
  readonly after?: number;
  /** Default: until cleared. */
  readonly times?: number;
  /** In place of the usual body. */
  readonly body?: string;
  /** In place of the usual error name. */
  readonly type?: string;
}

export class Faults {
  /** Requests a second; those beyond it are throttled. */
  quota = Infinity;
  #pending: { fault: Fault; seen: number }[] = [];
  #recent: number[] = [];

  add(fault: Fault): void {
    this.#pending.push({ fault, seen: 0 });
  }

  clear(): void {
    this.#pending = [];
    this.quota = Infinity;
  }

  next(action: string, page: number): Fault | undefined {
    for (const entry of this.#pending) {
      const { fault } = entry;
      if ((fault.action ?? action) !== action || (fault.page ?? page) !== page) continue;
      const turn = entry.seen++ - (fault.after ?? 0);
      if (turn >= 0 && turn < (fault.times ?? Infinity)) return fault;
    }
    // The quota is SSM's own.
    if (!action.includes('Parameter')) return undefined;
    const now = Date.now();
    this.#recent = this.#recent.filter((time) => time > now - 1000);
    if (this.#recent.length >= this.quota) return { kind: 'throttle' };
    this.#recent.push(now);
    return undefined;
  }
}

export function applyFault({ kind, body, type }: Fault, action: string, response: ServerResponse): void {
  if (kind === 'throttle') throw new ServiceError(type ?? 'ThrottlingException', body ?? 'Rate exceeded');
  if (kind === 'denied')
    throw new ServiceError(type ?? 'AccessDeniedException', body ?? `User is not authorized to perform: ssm:${action}`);
  if (kind === 'error')
    throw new ServiceError(type ?? 'InternalServerError', body ?? 'An error occurred on the server side.', 500);
  if (kind === 'reset') response.socket?.resetAndDestroy();
  if (kind === 'stall') response.writeHead(200, JSON_HEADERS).write('{"Parameters":[');
  if (kind === 'malformed') response.writeHead(200, JSON_HEADERS).end(body ?? '{"Parameters":[{"Name":');
}

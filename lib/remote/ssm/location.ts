import { fail } from '../../errors/config-error.js';
import type { Format } from '../../formats/formats.js';

/** Something to read through SSM: every parameter under a path, or one Secrets Manager secret. */
export interface SsmLocation {
  readonly kind: 'path' | 'secret';
  readonly name: string;
  readonly optional: boolean;
  /** Goes before each name, as it is: `app.db.`. */
  readonly prefix?: string | undefined;
  /** Each value is a whole document in this format. */
  readonly format?: Format | undefined;
  /** Where it was imported. */
  readonly origin?: string | undefined;
}

export const SECRETS_MANAGER = '/aws/reference/secretsmanager/';

export function isParameterName(name: string): boolean {
  return /^[\w./-]+$/.test(name);
}

export function defaultPath(service: string, stage: string): string {
  return `/config/${service}/${stage}/`;
}

/** A path with a slash at each end. */
export function normalizePath(path: string, origin?: string): string {
  if (typeof path !== 'string' || !path.startsWith('/') || !isParameterName(path) || path.includes('//')) {
    const message = 'is not an SSM path: start with /, and use only letters, digits and _ . - /';
    fail({ code: 'option', name: String(path), message, origin });
  }
  return path.endsWith('/') ? path : `${path}/`;
}

export function pathLocation(path: string): SsmLocation {
  return { kind: 'path', name: normalizePath(path), optional: true };
}

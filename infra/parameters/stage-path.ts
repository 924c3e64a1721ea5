import { fail } from '../../lib/errors/config-error.js';
import type { Stage } from '../deployment/stage.js';

/** The path that `push` and `pull` work on: the one that wins. */
export function stagePath({ manifest }: Stage): string {
  const path = manifest.paths ? manifest.paths.at(-1) : undefined;
  return path ?? fail({ code: 'option', name: 'custom.stagebind.ssm', message: 'gives this stage no SSM path' });
}

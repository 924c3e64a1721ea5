import type { Declaration } from '../../lib/environment/declarations.js';
import { fail } from '../../lib/errors/config-error.js';
import type { Segment } from '../../lib/names/property-name.js';
import { PACKED_FOLDER, parsePacked } from '../../lib/remote/ssm/packed.js';
import { pathOfParameter } from '../../lib/remote/ssm/parameters.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { Stage } from '../deployment/stage.js';
import { type Address, addressOf } from './address.js';

/** One value under a stage's path. */
export interface StoredValue extends Address {
  readonly written: readonly Segment[];
  readonly text: string;
  readonly secure: boolean;
  /** The parameter that is, or holds, the value. */
  readonly parameter: Parameter;
  readonly packed: boolean;
}

/** The path that `push` and `pull` work on: the one that wins. */
export function stagePath({ manifest }: Stage): string {
  const path = manifest.paths ? manifest.paths.at(-1) : undefined;
  return path ?? fail({ code: 'option', name: 'custom.stagebind.ssm', message: 'gives this stage no SSM path' });
}

/** Highest first: single parameters, then the packed documents from last to first. */
export function storedValues(
  path: string,
  parameters: readonly Parameter[],
  definitions: readonly Declaration[],
): StoredValue[] {
  const values = parameters
    .toSorted((a, b) => (a.Name < b.Name ? 1 : -1))
    .flatMap((parameter) => {
      const name = parameter.Name.slice(path.length);
      const packed = name.startsWith(PACKED_FOLDER);
      const held = packed
        ? parsePacked(parameter.Value, parameter.Name)
        : [[pathOfParameter(name), parameter.Value] as const];
      return held.map(([written, text]) => ({
        ...addressOf(written, definitions),
        written,
        text,
        secure: parameter.Type === 'SecureString',
        parameter,
        packed,
      }));
    });
  return values.sort((a, b) => Number(a.packed) - Number(b.packed));
}

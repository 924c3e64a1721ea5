import type { Property } from '../formats/property.js';

/** One link of the chain, loaded. */
export interface Source {
  readonly kind: 'code' | 'variables' | 'custom' | 'ssm' | 'random' | 'file' | 'text';
  readonly properties: readonly Property[];
  /** Names are written as variables are: `APP_DB_MAX_SIZE`. */
  readonly variableNames?: boolean;
  /** Only variables that start with this count as properties. */
  readonly variablePrefix?: string;
  /** Sources of one group count as a single source when a list is taken whole. */
  readonly group?: string;
}

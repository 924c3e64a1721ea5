import type { Property } from '../formats/property.js';

/** One link of the chain, loaded. */
export interface Source {
  /** `platform` is for Lambda's own variables, and `text` for the values inside one value. */
  readonly kind: 'code' | 'variables' | 'platform' | 'custom' | 'ssm' | 'random' | 'file' | 'text';
  readonly properties: readonly Property[];
  /** Names are written as variables are: `APP_DB_MAX_SIZE`. */
  readonly variableNames?: boolean;
  /** Only variables that start with this count as properties. */
  readonly variablePrefix?: string;
  /** Sources of one group count as a single source when a list is taken whole. */
  readonly group?: string;
  /** Its values may fill a field, but never an entry of a map. */
  readonly fieldsOnly?: boolean;
  /** For `text`, the source that holds the text. */
  readonly holder?: Source;
}

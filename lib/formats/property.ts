import type { Segment } from '../names/property-name.js';

/** What a typed format said a value is. `blank` is YAML's `key:`; `list` and `map` are the empty `[]` and `{}`. */
export type WrittenType = 'number' | 'boolean' | 'null' | 'blank' | 'list' | 'map';

/** One value: its text as written, and where it came from. Plain data, so that the layer can store it. */
export interface Property {
  readonly path: readonly Segment[];
  readonly text: string;
  readonly origin: string;
  /** Where the key stands, in formats that place it apart from the value. */
  readonly keyOrigin?: string | undefined;
  readonly type?: WrittenType | undefined;
  /** Placeholders in the text are not expanded. */
  readonly literal?: boolean | undefined;
  readonly secret?: boolean;
  /** Changes whenever the text does, and tells nothing about it. */
  readonly revision?: string | undefined;
  /** Set, but to a value that only CloudFormation or Lambda will know. */
  readonly deferred?: boolean;
  /** The origins of the earlier lines of its .env file that were filled into it. It is as secret as they are. */
  readonly filledFrom?: readonly string[] | undefined;
  /** JSON wrote it, under a key with a dot or a bracket. In untyped data, such a key stays whole. */
  readonly hasJsonKeys?: boolean;
  /** Reading it fails with this message, as for a name inside JSON that is not valid. */
  readonly parseError?: string;
  /** The value that this one was cut from, when one text holds a whole collection. */
  readonly container?: Property;
}

/** A file holds one or more documents, each a list of properties in written order. */
export type Document = Property[];

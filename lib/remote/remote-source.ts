import type { Format } from '../formats/formats.js';
import type { Source } from '../sources/source.js';
import type { Target } from './aws/transport.js';
import type { Session } from './session.js';

/** Something to read from AWS. Plain data: the layer stores it as it is. */
export interface RemoteLocation {
  /** Which source reads it: `path` is Parameter Store, and `secret` is Secrets Manager. */
  readonly kind: 'path' | 'secret';
  /** A path, a name or an ARN. */
  readonly name: string;
  readonly optional: boolean;
  /** Goes before each name, as it is: `app.db.`. */
  readonly prefix?: string | undefined;
  /** Each value is a whole document in this format. */
  readonly format?: Format | undefined;
  /** Where it was imported. */
  readonly origin?: string | undefined;
}

export interface ReadContext {
  /** The active profiles, which decide whether a document applies. */
  readonly profiles: readonly string[];
  /** SSM is to be left alone, even by a source that usually reads through it. */
  readonly avoidsSsm: boolean;
}

/** A place in AWS that holds config. Each has a folder here, and a line in `sources.ts` and in `grants.ts`. */
export interface RemoteSource {
  /** What an import from it starts with. */
  readonly scheme: string;
  /** Says what is wrong with the name that follows the scheme, if anything is. */
  faultOf(name: string): string | undefined;
  /** The service that a read will call, so that its client can be loaded ahead of time. */
  targetOf(location: RemoteLocation, context: ReadContext): Target;
  /** What the location holds, highest first. */
  read(location: RemoteLocation, session: Session, context: ReadContext): Promise<Source[]>;
}

/** An IAM action on one resource. */
export interface Grant {
  readonly action: string;
  /** An ARN, or the parts of one in the function's own region. A `public` resource belongs to no account. */
  readonly resource: string | { readonly service: string; readonly id: string; readonly isPublic?: boolean };
}

// The mirror's address and stored format.

export { type MirrorAddress, parseMirrorUrl } from '../remote/mirror/address.js';
export {
  ageOf,
  type Listings,
  type MirrorState,
  type NamedChange,
  parseMirror,
  STALE_AFTER,
  serializeMirror,
} from '../remote/mirror/format.js';
export { HOLD_SUFFIX, holdAddress, serializeHold } from '../remote/mirror/hold.js';
export { isEmulated } from '../remote/mirror/s3-sdk.js';

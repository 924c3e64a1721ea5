// The user and password of a URL that is put together from parts. A `#` or a `/` in one of them ends the host early,
// and the result is often still a valid URL.

/** A text as literal runs, and the holes that are to be filled in. */
type Parts<Hole> = readonly (string | Hole)[];

const HOLE = '\0';
// Quotes, commas and spaces end a URL that stands in a longer text.
const CREDENTIALS = /:\/\/([^\s/?#"',]*)@/g;
const ENDS_HOST_AT_BACKSLASH = /\b(https?|wss?|ftp)$/i;
const HOST_AND_PATH = /^[\w-]+(\.[\w-]+)+(:\d+)?\//;

export interface CredentialHole<Hole> {
  readonly hole: Hole;
  /** Whether the URL would point elsewhere with this text in the hole. */
  isMovedBy(text: string): boolean;
}

/** The holes between the `://` and the `@` of a URL. */
export function credentialHoles<Hole extends object>(parts: Parts<Hole>): CredentialHole<Hole>[] {
  if (!parts.some((part) => typeof part === 'string' && part.includes('@'))) return [];
  const holes = parts.filter((part) => typeof part !== 'string');
  const outline = parts.map((part) => (typeof part === 'string' ? part.replaceAll(HOLE, ' ') : HOLE)).join('');
  const holesIn = (text: string) => text.split(HOLE).length - 1;
  return [...outline.matchAll(CREDENTIALS)].flatMap(({ index, 1: credentials = '' }) => {
    const before = outline.slice(0, index);
    const endsHost = ENDS_HOST_AT_BACKSLASH.test(before) ? /[/?#\\]/ : /[/?#]/;
    // In `oci://${image}@sha256:…` the hole is no user, and the `@` is part of the path.
    const mayBePath = credentials.startsWith(HOLE) && !credentials.includes(':');
    const isMovedBy = (text: string) => endsHost.test(text) && !(mayBePath && HOST_AND_PATH.test(text));
    const first = holesIn(before);
    return holes.slice(first, first + holesIn(credentials)).map((hole) => ({ hole, isMovedBy }));
  });
}

export function percentEncoded(text: string): string {
  // It throws on half of a surrogate pair, which a trip through bytes replaces.
  return encodeURIComponent(Buffer.from(text).toString());
}

import { fail } from '../../errors/config-error.js';

/** Where a mirror is. */
export interface MirrorAddress {
  readonly url: string;
  readonly bucket: string;
  readonly key: string;
}

/** `setting` is the variable or flag that gave the URL. */
export function parseMirrorUrl(url: string, setting: string): MirrorAddress {
  const [, bucket, key] = /^s3:\/\/([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])\/(.+)$/.exec(url) ?? [];
  // A URL cannot carry the parts `.` and `..`, so a request would go to another key.
  if (bucket && key?.split('/').every((part) => !['', '.', '..'].includes(part))) return { url, bucket, key };
  return fail({ code: 'option', name: setting, message: `${JSON.stringify(url)} is not of the form s3://bucket/key` });
}

import { expect, test } from 'vitest';
import { S3 } from '../../../../lib/remote/mirror/s3.js';

const AWS = { url: new URL('https://s3.eu-west-1.amazonaws.com'), region: 'eu-west-1', isCustom: false };
const PROXY = { url: new URL('http://127.0.0.1:9/s3/'), region: 'eu-west-1', isCustom: true };

test.each([
  ['mirror', 'a/b.json', AWS, 'https://mirror.s3.eu-west-1.amazonaws.com/a/b.json'],
  ['my.mirror', 'b', AWS, 'https://s3.eu-west-1.amazonaws.com/my.mirror/b'],
  ['mirror', "é +?#%'(", PROXY, 'http://127.0.0.1:9/s3/mirror/%C3%A9%20%2B%3F%23%25%27%28'],
])('the bucket %s and the key %s make the right URL', (Bucket, Key, endpoint, url) => {
  expect(S3.toHttp({ input: { Bucket, Key } }, endpoint).url.href).toBe(url);
});

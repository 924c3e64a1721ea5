import { describe, expect, test } from 'vitest';
import { maskerOf } from '../../../lib/binding/mask-texts.js';

const base64 = (text, alphabet = 'base64') => Buffer.from(text).toString(alphabet);

describe.each(['p@ss w/"é"+?&=>>>~~', 'a"b c/'])('the secret %j', (text) => {
  test.each([
    ['a URL', encodeURIComponent],
    ['a form', (value) => new URLSearchParams({ v: value }).toString().slice(2)],
    ['JSON', (value) => JSON.stringify(value).slice(1, -1)],
    ['base64', base64],
    ['base64url', (value) => base64(value, 'base64url')],
  ])('is masked as %s holds it', (_, encode) => {
    expect(maskerOf([text])(`<${encode(text)}>`)).toBe('<[secret]>');
  });

  test.each(['u:', 'us:', 'use:'])('is masked in a Basic header after %s', (user) => {
    expect(maskerOf([text])(`Basic ${base64(user + text)}`)).toMatch(/^Basic \w{2,6}\[secret\]\w?=*$/);
  });
});

test('half of a surrogate pair does not stop the masking', () => {
  expect(maskerOf(['abc\ud800'])('<abc\ud800>')).toBe('<[secret]>');
});

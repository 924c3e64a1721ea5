import { expect, test } from 'vitest';
import { isMeantAsJson } from '../../../../lib/remote/secrets-manager/is-meant-as-json.js';

test.each([
  '{}',
  ' \n{ }\n',
  '\ufeff{"a":1}',
  '{"user": "a",',
  '{"user" "a"}',
  "{'user': 'a'}",
  '{user: "a"}',
  '{\n  // a comment\n  "a": 1\n}',
])('%j is meant as JSON', (text) => {
  expect(isMeantAsJson(text)).toBe(true);
});

test.each([
  '{',
  '{x9!pass',
  '{x9!pass}',
  '{"x9!pass',
  '{a:b}',
  '{}x9',
  '{cipher}AQB',
  '{3f2504e0-4f89}',
  '[1]',
  'a{"b":1}',
])('%j is text', (text) => {
  expect(isMeantAsJson(text)).toBe(false);
});

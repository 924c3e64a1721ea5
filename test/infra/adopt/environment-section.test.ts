import { expect, test } from 'vitest';
import { EnvironmentSection } from '../../../infra/adopt/environment-section.js';

const sectionOf = (text) => new EnvironmentSection(`provider:\n${text}`, 'serverless.yml');

test.each([
  ['  environment:\n    A: 1\n    B: 2\n  name: aws', 'A', '  environment:\n    B: 2\n  name: aws'],
  ['  environment:\r\n    A: 1 # why\r\n    B: 2', 'A', '  environment:\r\n    # why (A)\r\n    B: 2'],
  ['  name: aws\n  environment:\n    # all\n    A: 1\n    B: "#"', 'A B', '  name: aws\n    # all\n'],
  ['  environment:\n    A: >\n      a\n      # b\n\n    # c\n    B: 2\n', 'A', '  environment:\n\n    # c\n    B: 2\n'],
  ['  environment:\n    "A":\n      long\n    B: 2\n', 'A', '  environment:\n    B: 2\n'],
  ['  environment: { A: 1, B: 2, C: 3 }\n', 'A C', '  environment: { B: 2 }\n'],
  ['  environment: { A: 1, B: 2, C: 3 }\n', 'B C', '  environment: { A: 1 }\n'],
  ['  environment: { A: 1, B: 2, C: 3 }\n', 'A B C', '  environment: {  }\n'],
  ['  environment: ${file(env.yml)}\n  name: aws\n', 'A B C', '  name: aws\n'],
  ['  environment: ${file(env.yml)} # why\n', 'A B', '  environment:\n    C: "${file(env.yml):C}" # why\n'],
  [
    '  environment: ${self:a.${sls:stage}, self:b}\n',
    'A B',
    '  environment:\n    C: "${self:a.${sls:stage}.C, self:b.C}"\n',
  ],
])('%j without %s is %j', (before, names, after) => {
  expect(sectionOf(before).without(names.split(' '), [['A', 'B', 'C']])).toBe(`provider:\n${after}`);
});

test.each([
  ['  environment:\n    A: &a 1', 'anchor'],
  ['  environment: &all\n    A: 1', 'anchor'],
  ['  x: &all {A: 1}\n  environment:\n    <<: *all', 'no line of its own'],
  ['  environment: ${cf:other.Map}', 'no line of its own'],
  ['  x: &all {A: 1}\n  environment:\n    <<: [*all]\n    A: 2', 'would take its place'],
  ['  environment: { A: 1, # why\r\n    B: 2 }', 'comments'],
])('in %j, A cannot be taken out', (text, why) => {
  expect(sectionOf(text).pinOf('A')).toContain(why);
});

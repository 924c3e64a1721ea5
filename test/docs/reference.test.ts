// The reference pages list all that the product has, and the manual quotes nothing that it lacks.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProgram } from '../../infra/cli/program.js';
import { settingsJsonSchema } from '../../infra/deployment/settings.js';
import { ENVIRONMENT_OPTIONS } from '../../lib/environment/options.js';
import * as api from '../../lib/index.js';
import { ROOT } from '../support/fixtures.js';
import { headingsOf, PAGES, productSource, read } from './pages.js';

const source = productSource();
const allIn = (text, pattern) => [...new Set(text.match(pattern))];

/** The names that no code span of the page holds as a whole word. */
function missingFrom(markdown, names) {
  expect(names).not.toEqual([]);
  const words = allIn(markdown, /`[^`\n]+`/g).flatMap((span) => span.match(/[\w./-]+/g) ?? []);
  return names.filter((name) => !words.includes(name));
}

function settingNames(schema, prefix = '') {
  const members = (schema.anyOf ?? [schema]).flatMap((option) => Object.entries(option.properties ?? {}));
  return members.flatMap(([key, member]) => {
    const inner = settingNames(member, `${prefix}${key}.`);
    return inner.length > 0 ? inner : [prefix + key];
  });
}

/** The texts of the union type that follows `lead` in the source. */
function unionAfter(lead) {
  const [union] = source.slice(source.search(lead)).split(';');
  return allIn(union, /'[\w.-]+'/g).map((quoted) => quoted.slice(1, -1));
}

test('every setting is listed', () => {
  expect(missingFrom(read('docs/reference/settings.md'), settingNames(settingsJsonSchema()))).toEqual([]);
});

test('every STAGEBIND_ variable is listed', () => {
  // An error code for Serverless, and variables that only the mirror's publisher is given.
  const internal = ['STAGEBIND_CONFIG', 'STAGEBIND_MIRROR_KEY', 'STAGEBIND_ROLE'];
  const variables = allIn(source, /\bSTAGEBIND_[A-Z_]*[A-Z]/g).filter((name) => !internal.includes(name));
  expect(missingFrom(read('docs/reference/settings.md'), variables)).toEqual([]);
});

test('every command has a section that lists its flags', () => {
  const sections = read('docs/reference/command-line.md').split(/^## /m);
  const sectionOf = (heading) => sections.find((section) => section.startsWith(`${heading}\n`));
  const missing = createProgram(() => {}).commands.flatMap((command) => {
    const own = sectionOf(command.name());
    if (!own) return [command.name()];
    const flags = command.options.filter((option) => !option.hidden).map((option) => option.long);
    const shared =
      sectionOf('Flags of every command') + (flags.includes('--kms-key') ? sectionOf('Commands that write') : '');
    return missingFrom(shared + own, flags).map((flag) => `${command.name()} ${flag}`);
  });
  expect(missing).toEqual([]);
});

test('every export path, export and option is listed', () => {
  const paths = Object.keys(JSON.parse(read('package.json')).exports)
    .filter((path) => path !== './package.json')
    .map((path) => path.replace('.', 'stagebind'));
  const names = [...paths, ...Object.keys(api), ...Object.keys(ENVIRONMENT_OPTIONS)];
  expect(missingFrom(read('docs/reference/api.md'), names)).toEqual([]);
});

test.each([
  ['error code', () => unionAfter(/type IssueCode =/)],
  ['warning of check', () => unionAfter(/(?<=interface CheckWarning[^;]*)readonly code:|type WarningCode =/)],
  ['warning at run time', () => allIn(source, /(?<=')stagebind\.[a-z]+-[a-z-]+(?=')/g)],
])('every %s is listed', (_, names) => {
  expect(missingFrom(read('docs/reference/errors.md'), names())).toEqual([]);
});

test('every folder of lib and infra is described', () => {
  const folders = ['lib', 'infra']
    .flatMap((top) => readdirSync(join(ROOT, top), { withFileTypes: true }))
    .filter((entry) => entry.isDirectory() && entry.name !== 'config')
    .map(({ name }) => `${name}/`);
  expect(missingFrom(read('docs/architecture.md'), folders)).toEqual([]);
});

test('every source file that the manual names exists', () => {
  const text = PAGES.filter((page) => page !== 'CONTRIBUTING.md').map(read);
  const paths = allIn(text.join('\n'), /(?<=`)(lib|infra)\/[\w./-]+(?=`)/g);
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('every message in troubleshooting is still in the product', () => {
  const messages = headingsOf(read('docs/troubleshooting.md')).flatMap((heading) => allIn(heading, /(?<=^`).+(?=`$)/g));
  const fixedParts = messages.flatMap((message) => message.split('…').map((part) => part.trim()));
  expect(messages).not.toEqual([]);
  expect(fixedParts.filter((part) => !source.includes(part))).toEqual([]);
});

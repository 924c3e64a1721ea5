import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/fixtures.js';
import { anchorsOf, linksOf, PAGES, read } from './pages.js';

function localLinks(page) {
  return linksOf(read(page))
    .filter((link) => !/^https?:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, anchor, file: path ? join(dirname(page), path) : page };
    });
}

const resolves = ({ file, anchor }) =>
  existsSync(join(ROOT, file)) && (anchor === undefined || anchorsOf(read(file)).includes(anchor));

test.each(PAGES)('every link in %s leads to a file and a heading that exist', (page) => {
  const broken = localLinks(page).filter((link) => !resolves(link));
  expect(broken.map(({ link }) => link)).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const linked = localLinks('README.md').map(({ file }) => file);
  const manual = PAGES.filter((page) => page !== 'README.md' && !page.startsWith('docs/examples/'));
  expect(manual.filter((page) => !linked.includes(page))).toEqual([]);
});

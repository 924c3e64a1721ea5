import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/fixtures.js';

/** The files under a folder of the repository, as paths from its root. */
export function filesUnder(folder, extension) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith(extension) && !path.includes('node_modules'))
    .map((path) => join(folder, path))
    .sort();
}

export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

export const PAGES = ['README.md', 'CONTRIBUTING.md', ...filesUnder('docs', '.md')];

const CODE_BLOCK = /^```(?<info>.*)\n(?<code>[\s\S]*?)^```$/gm;
const DIRECTIVE = /^<!-- (?<directive>\w+): (?<argument>.*) -->$/gm;

/** A page's code blocks, and its `<!-- directive: argument -->` comments, in order. */
export function stepsOf(markdown) {
  const lineOf = (match) => markdown.slice(0, match.index).split('\n').length;
  return [...markdown.matchAll(CODE_BLOCK), ...markdown.matchAll(DIRECTIVE)]
    .sort((a, b) => a.index - b.index)
    .map((match) => {
      const [language, ...marks] = match.groups.info?.split(' ') ?? [];
      return { ...match.groups, language, marks, line: lineOf(match) };
    });
}

const proseOf = (markdown) => markdown.replace(CODE_BLOCK, '');

export const headingsOf = (markdown) => [...proseOf(markdown).matchAll(/^#+ (.+)$/gm)].map(([, text]) => text);

/** The anchors that GitHub gives to a page's headings. */
export const anchorsOf = (markdown) =>
  headingsOf(markdown).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

export function linksOf(markdown) {
  const withoutInlineCode = proseOf(markdown).replace(/`[^`\n]*`/g, '');
  return [...withoutInlineCode.matchAll(/\]\(([^)\s]+)\)/g)].map(([, target]) => target);
}

/** All of the product's source, as one text. */
export const productSource = () => [...filesUnder('lib', '.ts'), ...filesUnder('infra', '.ts')].map(read).join('\n');

// Follows each page from top to bottom, as a reader would. CONTRIBUTING.md says how examples are marked.
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { test, vi } from 'vitest';
import { ROOT } from '../support/fixtures.js';
import { PAGES, read, stepsOf } from './pages.js';
import { Project } from './project.js';
import { commandsOf, showsOutput, tidy } from './transcript.js';

/** The first line of a block that is a file (`# config/application.yml`) or part of one (`# in serverless.yml`). */
const FILE_COMMENT = /^(?:\/\/|#) (?<isPart>in )?(?<path>[\w./-]*\.\w+)\n/;

class Reader {
  project = new Project();
  #hasUncheckedCode = false;

  constructor(page, expect) {
    this.page = page;
    this.expect = expect;
  }

  async follow() {
    const [, ownExample] = /^docs\/examples\/([^/]+)\//.exec(this.page) ?? [];
    if (ownExample) this.project.copyExample(ownExample);
    this.#hasUncheckedCode = Boolean(ownExample) && this.project.has('tsconfig.json');

    for (const step of stepsOf(read(this.page))) {
      const place = `${this.page}:${step.line}`;
      if (step.directive) await this.#obey(step, place);
      else if (step.language === 'console') await this.#runTranscript(step, place);
      else await this.#saveFile(step, place);
    }
    await this.#checkTypes();
  }

  async #obey({ directive, argument }, place) {
    const [name, ...words] = argument.split(' ');
    if (directive === 'example') this.project.copyExample(argument);
    else if (directive === 'aws' && argument === 'moto') await this.project.useMoto();
    else if (directive === 'parameter') await this.project.putParameter(name, words.join(' '), 'String');
    else if (directive === 'secret') await this.project.putParameter(name, words.join(' '), 'SecureString');
    else if (directive === 'run') {
      const { code, output } = await this.project.shell(argument);
      this.expect(code, `${place}\n${output}`).toBe(0);
    } else throw new Error(`${place}: unknown directive ${directive}`);
  }

  async #saveFile({ language, code }, place) {
    const { isPart, path } = FILE_COMMENT.exec(code)?.groups ?? {};
    if (language === 'ts') {
      this.expect(path, `${place}: a TypeScript example starts with its path, as in // config/schema.ts`).toBeDefined();
      if (this.project.has(path)) await this.#checkTypes();
      this.#hasUncheckedCode = true;
    }
    if (isPart) this.project.mergeYaml(path, code);
    else if (path) this.project.write(path, code);
  }

  async #checkTypes() {
    if (!this.#hasUncheckedCode) return;
    this.#hasUncheckedCode = false;
    const { code, output } = await this.project.typeCheck();
    this.expect.soft(code, `${this.page}\n${output}`).toBe(0);
  }

  async #runTranscript({ code: transcript, marks }, place) {
    const commands = commandsOf(transcript);
    let actual = '';
    for (const [index, { command, shown }] of commands.entries()) {
      const { code, output } = await this.project.shell(command);
      const shouldFail = marks.includes('fails') && index === commands.length - 1;
      this.expect.soft(code !== 0, `${place}: \`${command}\` exited with ${code}\n${output}`).toBe(shouldFail);
      const printed = tidy(output) && `${tidy(output)}\n`;
      actual += `$ ${command}\n${showsOutput(shown, output) ? shown : printed}`;
    }
    if (process.env.UPDATE_DOCS) this.#rewrite(transcript, actual);
    else this.expect.soft(actual, place).toBe(transcript);
  }

  /** How much of the page `#rewrite` has passed, since a page may show one command twice. */
  #rewrittenUpTo = 0;

  #rewrite(transcript, actual) {
    const markdown = read(this.page);
    const start = markdown.indexOf(`${transcript}\`\`\``, this.#rewrittenUpTo);
    this.#rewrittenUpTo = start + actual.length;
    if (actual === transcript) return;
    writeFileSync(join(ROOT, this.page), markdown.slice(0, start) + actual + markdown.slice(start + transcript.length));
  }
}

vi.setConfig({ maxConcurrency: availableParallelism() });

for (const page of PAGES) {
  test.concurrent(`the examples in ${page} compile, and print what it shows`, async ({ expect }) => {
    const reader = new Reader(page, expect);
    try {
      await reader.follow();
    } finally {
      await reader.project.close();
    }
  });
}

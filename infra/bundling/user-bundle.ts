import { SourceMap } from 'node:module';
import { basename } from 'node:path';
import type { BuildOptions, Plugin } from 'esbuild';
import { bundle } from './esbuild.js';
import { packageRoot } from './package-root.js';

const SOURCE_MAP = '//# sourceMappingURL=data:application/json;base64,';

// CommonJS has no import.meta. These give the bundle's own place, as __dirname does.
const IMPORT_META = {
  'import.meta.dirname': '__dirname',
  'import.meta.filename': '__filename',
  'import.meta.url': '__fileUrl',
};
const FILE_URL = "var __fileUrl = require('node:url').pathToFileURL(__filename).href;";
const OWN_PLACE = /\b(__dirname|__filename|__fileUrl)\b/g;

/** An addon throws when it is loaded, so that a package with a fallback in JavaScript can take it. */
const withoutAddons: Plugin = {
  name: 'without-addons',
  setup(build) {
    build.onLoad({ filter: /\.node$/ }, ({ path }) => ({
      contents: `throw new Error(${JSON.stringify(`${basename(path)} is a native addon`)});`,
    }));
  },
};

/** `stagebind/zod` is the zod beside stagebind. Going straight there keeps it tree-shakeable. */
const peerZod: Plugin = {
  name: 'peer-zod',
  setup(build) {
    build.onResolve({ filter: /^stagebind\/zod$/ }, ({ kind }) =>
      build.resolve('zod/v4', { kind, resolveDir: packageRoot() }),
    );
  },
};

/** The user's code as one CommonJS text, which can say where each part of it was written. */
export class UserBundle {
  readonly code: string;
  readonly #encodedMap: string;
  #map: SourceMap | undefined;

  private constructor(output: string) {
    const split = output.lastIndexOf(SOURCE_MAP);
    this.code = output.slice(0, split);
    this.#encodedMap = output.slice(split + SOURCE_MAP.length);
  }

  static async of(given: BuildOptions): Promise<UserBundle> {
    const plugins = [peerZod, ...(given.plugins ?? []), withoutAddons];
    const options: BuildOptions = {
      ...given,
      plugins,
      define: IMPORT_META,
      sourcemap: 'inline',
      sourcesContent: false,
    };
    const output = await bundle(options);
    if (!output.includes('__fileUrl')) return new UserBundle(output);
    // A directive counts only at the very top.
    const directive = output.startsWith('"use strict";') ? '"use strict";' : '';
    return new UserBundle(await bundle({ ...options, banner: { js: directive + FILE_URL } }));
  }

  /** The files that went into it, from the build's working folder. */
  get sources(): string[] {
    return JSON.parse(Buffer.from(this.#encodedMap, 'base64').toString()).sources;
  }

  /** The origins of a stack's frames, innermost first, for a bundle that ran under the name `filename`. */
  originsOf(stack: string, filename: string): string[] {
    return stack
      .split(filename)
      .slice(1)
      .flatMap((rest) => {
        const [, line, column] = /^:(\d+):(\d+)/.exec(rest) ?? [];
        return line ? (this.#originAt(Number(line) - 1, Number(column) - 1) ?? []) : [];
      });
  }

  /** Where the code asks for its own file or folder. */
  usesOfOwnPlace(): string[] {
    return this.code
      .split('\n')
      .flatMap((text, line) => [...text.matchAll(OWN_PLACE)].flatMap(({ index }) => this.#originAt(line, index) ?? []));
  }

  #originAt(line: number, column: number): string | undefined {
    this.#map ??= new SourceMap(JSON.parse(Buffer.from(this.#encodedMap, 'base64').toString()));
    const entry = this.#map.findEntry(line, column);
    if (!('originalSource' in entry) || !entry.originalSource) return undefined;
    return `${decodeURIComponent(entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }
}

export const isInPackage = (origin: string): boolean => /(^|\/)node_modules\//.test(origin);

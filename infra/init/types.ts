import { basename, dirname, join, resolve } from 'node:path';
import { type Changes, slashed } from './changes.js';
import { formatted, withValue } from './jsonc.js';
import { packageJsonOf } from './project.js';
import { CONFIG_DIR, type CompilerOptions, compilerOptionsOf, tsconfigAbove, tsconfigIn } from './tsconfig.js';

const STARTER_OPTIONS = { target: 'es2022', module: 'nodenext', strict: true, skipLibCheck: true, noEmit: true };

/** Points TypeScript, and the bundlers that follow its `paths`, from the layer's module to the schema. */
export function setUpTypes(changes: Changes, module: string, schema: string): void {
  const { root } = changes;
  const file = tsconfigIn(root);
  if (!file) {
    changes.create('tsconfig.json', `${formatted(newTsconfig(root, module, schema), '  ')}\n`);
    return;
  }
  const options = compilerOptionsOf(file);
  const target = [explicit(options?.baseUrl ?? root, schema)];
  const change = (text: string) => {
    if (!options) return undefined;
    if (options.paths?.[module]) return text;
    return options.pathsFile === file
      ? withValue(text, ['compilerOptions', 'paths', module], target)
      : withValue(text, ['compilerOptions', 'paths'], { [module]: target, ...inheritedPaths(options, root) });
  };
  const entry = `${JSON.stringify(module)}: ${JSON.stringify(target)}`;
  changes.edit(file, change, `Add ${entry} to compilerOptions.paths in ${basename(file)}.`);
  if (options?.rootDir && isOutside(options.rootDir, schema))
    changes.todo.push(`Move ${slashed(root, schema)} into the rootDir of ${basename(file)}, or widen rootDir.`);
}

function newTsconfig(root: string, module: string, schema: string): object {
  const above = tsconfigAbove(root);
  const inherited = above && compilerOptionsOf(above);
  if (!above || !inherited)
    return { compilerOptions: { ...STARTER_OPTIONS, paths: { [module]: [explicit(root, schema)] } } };
  const paths = { [module]: [explicit(inherited.baseUrl ?? root, schema)], ...inheritedPaths(inherited, root) };
  return { extends: explicit(root, above), compilerOptions: { paths }, include: ['**/*'] };
}

/** A file's own `paths` replace those that it inherits, so these must be repeated, as seen from its folder. */
function inheritedPaths({ paths, pathsFile, baseUrl }: CompilerOptions, root: string): Record<string, string[]> {
  const rebase = (target: string) =>
    baseUrl || target.startsWith(CONFIG_DIR) ? target : explicit(root, resolve(dirname(pathsFile ?? ''), target));
  return Object.fromEntries(Object.entries(paths ?? {}).map(([name, targets]) => [name, targets.map(rebase)]));
}

/** A relative path that starts with ./ or ../ */
function explicit(from: string, to: string): string {
  const path = slashed(from, to);
  return path.startsWith('../') ? path : `./${path}`;
}

/** Where a new schema must go for the project's compiler to accept it. */
export function placeForSchema(root: string, configDir: string, module: string): string {
  const file = tsconfigIn(root);
  const { rootDir, module: format = '', verbatimModuleSyntax } = (file && compilerOptionsOf(file)) || {};
  const stem = rootDir && isOutside(rootDir, configDir) ? join(rootDir, basename(module)) : join(configDir, 'schema');
  // With these options, a .ts file in a CommonJS package may not use `import` and `export`.
  const refusesImports = verbatimModuleSyntax && /^node/i.test(format) && packageJsonOf(root).type !== 'module';
  return stem + (refusesImports ? '.mts' : '.ts');
}

const isOutside = (folder: string, path: string) => /^\.\.(\/|$)/.test(slashed(folder, path));

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Where stagebind itself is installed. This file runs from `infra/`, `dist/esm/` or `dist/cjs/`. */
export function packageRoot(): string {
  let dir = dirname(import.meta.filename);
  while (!existsSync(join(dir, 'dist/esm/lib/index.js')) && dirname(dir) !== dir) dir = dirname(dir);
  return dir;
}

/** A built module of `lib/`, such as `runtime/shared`. */
export function libModule(name: string, format: 'esm' | 'cjs' = 'esm'): string {
  return join(packageRoot(), 'dist', format, 'lib', `${name}.js`);
}

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Where stagebind itself is installed. This file runs from `infra/`, `dist/esm/` or `dist/cjs/`. */
export function packageRoot(): string {
  let dir = dirname(import.meta.filename);
  while (!existsSync(join(dir, 'dist/esm/lib/index.js')) && dirname(dir) !== dir) dir = dirname(dir);
  return dir;
}

/** The code that runs in Lambda. scripts/bundle-for-lambda.mjs made it, when the package was built. */
type Artifact = 'layer' | 'gate' | 'publisher';

export const artifactFolder = (artifact: Artifact): string => join(packageRoot(), 'dist/lambda', artifact);

export function artifactFiles(artifact: Artifact): Record<string, Uint8Array> {
  const folder = artifactFolder(artifact);
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
}

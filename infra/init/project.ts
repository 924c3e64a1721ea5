import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { packageRoot } from '../bundling/package-root.js';

/** What deploys a project that has no serverless file; nothing if the folder shows no sign of any tool. */
export function otherToolOf(root: string, hasSettingsFile: boolean): 'cdk' | 'sam' | 'other' | undefined {
  const names = readdirSync(root);
  const isSamFile = (name: string) =>
    /^samconfig\.(toml|ya?ml)$/.test(name) ||
    (/^template\.(ya?ml|json)$/.test(name) && readFileSync(join(root, name), 'utf8').includes('AWS::Serverless'));
  if (names.includes('cdk.json')) return 'cdk';
  if (names.some(isSamFile)) return 'sam';
  return hasSettingsFile || names.some((name) => name.endsWith('.tf')) ? 'other' : undefined;
}

export function packageJsonOf(root: string): { name?: unknown; type?: unknown } {
  const path = join(root, 'package.json');
  try {
    return existsSync(path) ? Object(JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''))) : {};
  } catch {
    return fail({ code: 'syntax', name: 'package.json', message: 'is not valid JSON' });
  }
}

/** Nothing if neither the package nor the folder has a name that will do. */
export function serviceNameOf(root: string): string | undefined {
  const { name } = packageJsonOf(root);
  const words = basename(typeof name === 'string' ? name : root).replace(/[^a-zA-Z\d]+/g, '-');
  const candidate = words.replace(/^[^a-zA-Z]+|-$/g, '');
  // Serverless wants a letter first, and at least one more letter, digit or hyphen.
  return candidate.length > 1 ? candidate : undefined;
}

/** `zod/v4` is zod 4 in both zod 3.25 and zod 4. */
export function zodImportOf(root: string): string {
  return isInstalled('stagebind', root) && !isInstalled('zod', root) && hasPeerZod() ? 'stagebind/zod' : 'zod/v4';
}

/** Yarn installs no peers. */
export const hasPeerZod = (): boolean => isInstalled('zod', packageRoot());

/** As TypeScript sees it. `require.resolve` would also search NODE_PATH, to which pnpm adds its hidden packages. */
function isInstalled(name: string, dir: string): boolean {
  return existsSync(join(dir, 'node_modules', name)) || (dirname(dir) !== dir && isInstalled(name, dirname(dir)));
}

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import type { Deployment } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { Warning } from './deployment.js';

/** A function's code, as CDK will zip it. */
export interface CodeFolder {
  readonly functionName: string;
  readonly folder: string;
}

/** CDK zips whatever a folder holds. `ofOtherStages` are the files that only other stages read. */
export function inspectCode(deployment: Deployment, code: CodeFolder, ofOtherStages: readonly string[]): Warning[] {
  const { functionName, folder } = code;
  const hints = ['add it to `exclude` in Code.fromAsset(), or build the function into a folder of its own'];
  const issue = (name: string, why: string) => ({
    name,
    message: `goes into the code of ${functionName}, ${why}`,
    hints,
  });
  const files = filesIn(folder);
  const copiesOf = (original: string) =>
    files.filter((file) => basename(file) === basename(original) && isCopy(join(folder, file), original));

  const [localEnv] = copiesOf(localEnvOf(deployment).path);
  if (localEnv) fail({ code: 'option', ...issue(localEnv, "and holds one person's values and secrets") });
  const isAttached = deployment.consumers.some(({ name }) => name === functionName);
  const built = files.find((file) => file.endsWith(BUILT_CONFIG) && !file.endsWith(`nodejs/${BUILT_CONFIG}`));
  if (isAttached && built)
    fail({ code: 'option', ...issue(built, 'and is config from `build --beside`, which would hide the layer') });

  const dotenvFiles = files.filter((file) =>
    /^\.env$|^\.env\.(?!example|sample|template)|\.env$/i.test(basename(file)),
  );
  const otherStages = ofOtherStages.flatMap((path) => copiesOf(join(deployment.root, path)));
  return [
    ...dotenvFiles.map((file) => issue(file, 'where anyone who can read the code can read it')),
    ...otherStages.map((file) => issue(file, 'though it belongs to another stage')),
  ];
}

const BUILT_CONFIG = 'node_modules/stagebind/index.cjs';

/** The files in a folder at any depth. Of node_modules, only a built config counts. */
function filesIn(root: string, prefix = ''): string[] {
  return readdirSync(join(root, prefix), { withFileTypes: true }).flatMap((entry) => {
    if (entry.name === 'node_modules') return existsSync(join(root, prefix, BUILT_CONFIG)) ? prefix + BUILT_CONFIG : [];
    return entry.isDirectory() ? filesIn(root, `${prefix}${entry.name}/`) : prefix + entry.name;
  });
}

function isCopy(path: string, original: string): boolean {
  const bytes = existsSync(original) && existsSync(path) ? readFileSync(original) : undefined;
  return Boolean(bytes?.length && bytes.equals(readFileSync(path)));
}

import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { isInPackage } from './user-bundle.js';

export const FILE_HINT =
  'the layer holds the schema as one bundled file: `import` the data (JSON or .txt), or make it a config value';
const PACKAGE_HINT =
  'native addons, and modules or files that are found at run time, cannot be bundled: use them in the function, not in the schema';

/** What the schema's code threw, as an issue that points at the user's own line. `origins` is the mapped stack. */
export function loadFault(name: string, message: string, origins: readonly string[]): ConfigIssue {
  const [thrownAt] = origins;
  const origin = origins.find((each) => !isInPackage(each)) ?? thrownAt;
  const fromPackage = thrownAt !== undefined && isInPackage(thrownAt);
  const hints = fromPackage && thrownAt !== origin ? [`thrown at ${thrownAt}`] : [];
  if (/native|\.node\b|bindings|Cannot find module/i.test(message)) hints.push(PACKAGE_HINT);
  else if (message.includes('ENOENT')) hints.push(fromPackage ? PACKAGE_HINT : FILE_HINT);
  // Node lists the requiring files below the first line, and they are all the bundle.
  return { code: 'option', name, message: message.replace(/\nRequire stack:.*/s, ''), origin, hints };
}

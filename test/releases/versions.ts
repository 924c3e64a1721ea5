import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const release = (name, commit) => ({ name, commit, root: join(ROOT, '.build/releases', commit) });

/** Every release, oldest first. `root` is a checkout of it, with its locked dependencies, built. */
export const RELEASES = [
  release('0.1', '30027476752631ff334343cdb56aeff135ecb57d'),
  release('0.2', 'b01b411169e39436985998ef87346f476202f49b'),
];

/** The releases that have the push lock and the mirror. */
export const SINCE_0_2 = RELEASES.slice(1);

export const CURRENT = { name: 'this checkout', root: ROOT };

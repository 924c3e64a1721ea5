import { join } from 'node:path';
import { bundle } from '../bundling/esbuild.js';
import { packageRoot } from '../bundling/package-root.js';
import type { LayerFiles } from '../layer/layer-files.js';
import { FOR_LAMBDA } from '../layer/runtime-bundles.js';

/**
 * The files of a function that stagebind adds to a stack, whose handler is `index.handler`.
 * `entry` is a module of `infra/`, such as `mirror/publisher`. The same entry gives the same bytes.
 */
export async function bundleStackFunction(entry: string): Promise<LayerFiles> {
  const code = await bundle({
    ...FOR_LAMBDA,
    // Errors are told apart by their names, in code and in the logs.
    keepNames: true,
    entryPoints: [join(packageRoot(), 'dist/esm/infra', `${entry}.js`)],
    absWorkingDir: packageRoot(),
    tsconfigRaw: {},
  });
  return { 'index.js': Buffer.from(code) };
}

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type BuildFailure, type BuildOptions, build } from 'esbuild';
import { ConfigError } from '../../lib/errors/config-error.js';
import { packageRoot } from './package-root.js';

/** Bundles to one CommonJS text. A project without a zod of its own gets the one beside stagebind. */
export async function bundle(options: BuildOptions): Promise<string> {
  try {
    const { outputFiles = [] } = await build({
      bundle: true,
      write: false,
      format: 'cjs',
      platform: 'node',
      target: 'node20',
      logLevel: 'silent',
      nodePaths: createRequire(join(packageRoot(), 'package.json')).resolve.paths('zod') ?? [],
      ...options,
    });
    return outputFiles[0]?.text ?? '';
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    throw new ConfigError(
      errors.map(({ text, location }) => ({
        code: 'syntax',
        name: location?.file ?? 'schema',
        message: text,
        origin: location ? `${location.file}:${location.line}:${location.column + 1}` : undefined,
      })),
    );
  }
}

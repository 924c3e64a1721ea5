import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DISABLE_ASSET_STAGING_CONTEXT } from 'aws-cdk-lib/cx-api';
import type { Construct } from 'constructs';
import type { EncodedFiles } from './tasks.js';

/** Lays files out in a folder, from which `create` must make an asset. CDK names an asset by its content alone. */
export function withFolder<T>(scope: Construct, files: EncodedFiles, create: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), 'stagebind-asset-'));
  try {
    for (const [path, base64] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), base64, 'base64');
    }
    return create(folder);
  } finally {
    // With --no-staging, CDK makes no copy and the template points here.
    if (!scope.node.tryGetContext(DISABLE_ASSET_STAGING_CONTEXT)) rmSync(folder, { recursive: true, force: true });
  }
}

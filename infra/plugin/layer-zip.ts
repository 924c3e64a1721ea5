import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import type { Host } from './host.js';
import { frameworkChanged, hasUploader, uploadLayerWithEveryDeployment, uploadZip } from './serverless-internals.js';
import type { Resource } from './serverless-types.js';

export const LAYER_NAME = 'stagebind';

export const layerZipPath = ({ root }: Host): string => join(root, '.serverless', `${LAYER_NAME}-layer.zip`);

export function writeLayerZip(host: Host, bytes: Uint8Array): void {
  const path = layerZipPath(host);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
}

/**
 * Points the template at a copy of the zip that the framework never deletes. By itself it would reuse the key of the
 * deployment that first uploaded an unchanged layer. It keeps only five of those, so a rollback could find no zip.
 */
export function useLastingKey(host: Host): void {
  const { package: packaging, provider } = host.serverless.service;
  const zip = layerZipPath(host);
  const ownFolder = String(packaging.artifactDirectoryName);
  // The same bytes keep their key, so an unchanged config publishes no new layer version.
  const hash = createHash('sha256').update(readFileSync(zip)).digest('hex').slice(0, 32);
  const folder = hasUploader(host) ? posix.join(posix.dirname(ownFolder), 'layers', hash) : ownFolder;
  if (folder === ownFolder)
    host.warn([
      frameworkChanged('has no uploader for a lasting copy of the layer, so a rollback may not find its zip'),
    ]);
  const key = `${folder}/${basename(zip)}`;

  const layer = layerResource(host);
  Object(layer.Properties.Content).S3Key = key;
  // A new key replaces the layer version, which other services may still use.
  layer.UpdateReplacePolicy = 'Retain';
  const output =
    provider.compiledCloudFormationTemplate.Outputs[host.aws.naming.getLambdaLayerS3KeyOutputLogicalId(LAYER_NAME)];
  if (output) output.Value = key;
  uploadLayerWithEveryDeployment(host, LAYER_NAME);
}

export async function uploadToLastingKey(host: Host): Promise<void> {
  if (hasUploader(host))
    await uploadZip(host, layerZipPath(host), Object(layerResource(host).Properties.Content).S3Key);
}

/** A retained layer's id ends in its hash, and only its output tells which. */
export function layerId(host: Host): string {
  const { Outputs } = host.serverless.service.provider.compiledCloudFormationTemplate;
  return Object(Outputs[host.aws.naming.getLambdaLayerOutputLogicalId(LAYER_NAME)]?.Value).Ref;
}

function layerResource(host: Host): Resource {
  return host.serverless.service.provider.compiledCloudFormationTemplate.Resources[layerId(host)] as Resource;
}

import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import type { Host } from './host.js';
import type { Resource } from './serverless-types.js';

export const LAYER_NAME = 'stagebind';

export interface Uploader {
  uploadZipFile(upload: { filename: string; s3KeyDirname: string }): Promise<unknown>;
}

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
  const { package: packaging, layers, provider } = host.serverless.service;
  const zip = layerZipPath(host);
  const ownFolder = String(packaging.artifactDirectoryName);
  // The same bytes keep their key, so an unchanged config publishes no new layer version.
  const hash = createHash('sha256').update(readFileSync(zip)).digest('hex').slice(0, 32);
  const folder = uploaderOf(host) ? posix.join(posix.dirname(ownFolder), 'layers', hash) : ownFolder;
  const key = `${folder}/${basename(zip)}`;

  const layer = layerResource(host);
  Object(layer.Properties.Content).S3Key = key;
  // A new key replaces the layer version, which other services may still use.
  layer.UpdateReplacePolicy = 'Retain';
  const output =
    provider.compiledCloudFormationTemplate.Outputs[host.aws.naming.getLambdaLayerS3KeyOutputLogicalId(LAYER_NAME)];
  if (output) output.Value = key;
  // The framework skips an unchanged deploy only if the last deployment's folder holds every zip.
  delete layers?.[LAYER_NAME]?.artifactAlreadyUploaded;
}

/** The framework's own uploader knows the bucket, and how it must be encrypted. */
export async function uploadToLastingKey(host: Host): Promise<void> {
  if (host.serverless.service.provider.shouldNotDeploy) return;
  const key: string = Object(layerResource(host).Properties.Content).S3Key;
  await uploaderOf(host)?.uploadZipFile({ filename: layerZipPath(host), s3KeyDirname: posix.dirname(key) });
}

const uploaderOf = (host: Host) => host.pluginWith<Uploader>('uploadZipFile');

/** A retained layer's id ends in its hash, and only its output tells which. */
export function layerId(host: Host): string {
  const { Outputs } = host.serverless.service.provider.compiledCloudFormationTemplate;
  return Object(Outputs[host.aws.naming.getLambdaLayerOutputLogicalId(LAYER_NAME)]?.Value).Ref;
}

function layerResource(host: Host): Resource {
  return host.serverless.service.provider.compiledCloudFormationTemplate.Resources[layerId(host)] as Resource;
}

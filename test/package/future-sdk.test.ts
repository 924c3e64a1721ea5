// The SDK's releases from January 2027 need Node 22. A registry on loopback offers one such release of each package.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { folder, localSsm, ROOT, temporaryFolder, writeFiles } from '../support/fixtures.js';
import { bin, INSTALL, pack, succeed } from './installing.js';

const SCOPES = ['@aws-sdk', '@smithy', '@aws'];
const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

/** The SDK's packages that an install brings, with their locked versions. */
const SDK = Object.entries(readJson('package-lock.json').packages)
  .map(([path, { version, dev }]) => ({ name: path.split('node_modules/').at(-1), version, dev }))
  .filter(({ name, dev }) => !dev && SCOPES.includes(name.split('/')[0]));

test('every package of the SDK is pinned, since the SDK asks for its own parts by open ranges', () => {
  const pins = Object.fromEntries(SDK.map(({ name, version }) => [name, version]));
  expect(readJson('package.json').dependencies).toMatchObject(pins);
});

let work;
let tarball;
const releases = new Map();
beforeAll(async () => {
  work = temporaryFolder();
  tarball = await pack(work);
  for (const { name, version } of SDK) {
    const manifest = readJson(`node_modules/${name}/package.json`);
    const future = { name, version: version.replace(/\d+$/, '9999'), engines: { node: '>=22' } };
    writeFiles(work, { 'future/package.json': JSON.stringify(future) });
    releases.set(name, [
      { manifest, bytes: await archive(join(ROOT, 'node_modules', name, '..'), name.split('/')[1]) },
      { manifest: future, bytes: await archive(work, 'future') },
    ]);
  }
  return () => rmSync(work, { recursive: true });
});

async function archive(parent, name) {
  const path = join(work, 'archive.tgz');
  await succeed(parent, 'tar', '--exclude=dist-types', '-czf', path, name);
  return readFileSync(path);
}

async function startRegistry() {
  const downloaded = [];
  const server = createServer((request, response) => {
    const [name, file] = decodeURIComponent(request.url.slice(1)).split('/-/');
    const all = releases.get(name);
    if (!all) return response.writeHead(404).end('{}');
    if (file) {
      downloaded.push(`${name}@${file}`);
      return response.end(all.find(({ manifest }) => file === `${manifest.version}.tgz`).bytes);
    }
    const versions = all.map(({ manifest, bytes }) => {
      const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
      return [
        manifest.version,
        { ...manifest, dist: { tarball: `${url}${name}/-/${manifest.version}.tgz`, integrity } },
      ];
    });
    const latest = versions.at(-1)[0];
    response.end(JSON.stringify({ name, 'dist-tags': { latest }, versions: Object.fromEntries(versions) }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/`;
  return { downloaded, npmrc: SCOPES.map((scope) => `${scope}:registry=${url}\n`).join('') };
}

test.each(['npm', 'pnpm'])('%s installs none of the releases that need Node 22', async (manager) => {
  const { downloaded, npmrc } = await startRegistry();
  const dir = folder({ 'package.json': '{"name": "mine"}', '.npmrc': `${npmrc}engine-strict=true\n` });
  await INSTALL[manager](dir, tarball);
  expect(downloaded.filter((release) => release.includes('9999'))).toEqual([]);
  expect(readFileSync(join(dir, manager === 'npm' ? 'package-lock.json' : 'pnpm-lock.yaml'), 'utf8')).not.toContain(
    '.9999',
  );

  await bin(dir, 'stagebind', 'init');
  await localSsm({ parameters: { '/config/mine/dev/app/name': 'SSM' } });
  expect(JSON.parse(await bin(dir, 'stagebind', 'invoke')).config.app.name).toBe('SSM');
});

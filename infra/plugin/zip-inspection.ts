import { existsSync, readFileSync } from 'node:fs';
import { basename, posix, resolve } from 'node:path';
import { unzipSync } from 'fflate';
import { fail } from '../../lib/errors/config-error.js';
import type { ConfigFiles } from '../deployment/config-files.js';
import { moduleName } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import { RUNTIME_MARK } from '../layer/layer-files.js';
import type { Host } from './host.js';
import { layerZipPath } from './layer-zip.js';

// prod.env, .env.local, and an editor's copy such as local.env~
const DOTENV = /\.env($|[.~-])/i;
const HOLDS_NO_VALUES = /\b(example|sample|template|dist)\b|\.([cm]?[jt]s|map|md)$/i;
const BUILT_CONFIG = /(^|\/)node_modules\/stagebind\/index\.cjs$/;

/** Looks into the finished zips, since patterns can bring anything back and each bundler has rules of its own. */
export function inspectZips(host: Host, configFiles: ConfigFiles, functionNames: readonly string[]): void {
  const { package: packaging, layers = {} } = host.serverless.service;
  const zipOf = (name: string) => host.functions[name]?.package?.artifact ?? packaging.artifact;
  const pathsOf = (artifacts: (string | undefined)[]) =>
    artifacts.flatMap((artifact) => (artifact ? resolve(host.root, artifact) : []));
  const withLayer = pathsOf(host.deployment.consumers.map(({ name }) => zipOf(name)));
  const all = pathsOf([...functionNames.map(zipOf), ...Object.values(layers).map((layer) => layer.package?.artifact)]);

  for (const name of host.nodeFunctionsWithoutLayer.filter((each) => functionNames.includes(each)))
    for (const zip of pathsOf([zipOf(name)]).filter(existsSync)) warnIfNeedsLayer(host, name, zip);

  for (const zip of new Set(all)) {
    if (zip === layerZipPath(host) || !existsSync(zip)) continue;
    const warn = (name: string, why: string) => {
      const hints = [`add '!${name}' to package.patterns, unless it is meant to be there`];
      host.warn([{ name, message: `goes into ${basename(zip)}, ${why}`, hints }]);
    };
    const { names, dotenvFiles } = contentsOf(zip);
    for (const [name, bytes] of dotenvFiles) {
      refuseLocalEnv(host, name, bytes, zip);
      warn(name, 'where anyone who can read the code can read it');
    }
    for (const name of names.filter((each) => configFiles.ofOtherStages.includes(each)))
      warn(name, 'though it belongs to another stage');
    for (const entry of withLayer.includes(zip) ? names.filter((each) => BUILT_CONFIG.test(each)) : []) {
      const folder = entry.replace(BUILT_CONFIG, '');
      if (basename(folder) !== 'nodejs') refuseConfigBesideCode(folder, zip);
      warn(
        `${folder.replace(/(layer\/)?nodejs$/, '')}**`,
        'and holds a layer that `stagebind build` made, perhaps for another stage',
      );
    }
  }
}

/** Such a function deploys well, and then fails or runs on the schema's defaults. */
function warnIfNeedsLayer(host: Host, name: string, zip: string): void {
  const withoutLastPart = (path: string) => posix.normalize(path).replace(/\.[^.]*$/, '');
  const handlerFile = withoutLastPart(host.functions[name]?.handler ?? '');
  const files = unzipSync(readFileSync(zip), { filter: (file) => withoutLastPart(file.name) === handlerFile });
  const module = moduleName(host.deployment);
  const marks = [RUNTIME_MARK, `"${module}"`, `'${module}'`];
  if (!Object.values(files).some((bytes) => marks.some((mark) => Buffer.from(bytes).includes(mark)))) return;
  const hints = ['add it to custom.stagebind.functions'];
  host.warn([{ name: `functions.${name}`, message: 'uses stagebind but has no layer', hints }]);
}

function contentsOf(zip: string): { names: string[]; dotenvFiles: [string, Uint8Array][] } {
  const names: string[] = [];
  const filter = ({ name }: { name: string }) => {
    names.push(name);
    return DOTENV.test(basename(name)) && !HOLDS_NO_VALUES.test(basename(name)) && !name.includes('node_modules/');
  };
  return { dotenvFiles: Object.entries(unzipSync(readFileSync(zip), { filter })), names };
}

function refuseLocalEnv(host: Host, name: string, bytes: Uint8Array, zip: string): void {
  const { path, label } = localEnvOf(host.deployment);
  const isCopy = basename(name) === basename(path) && existsSync(path) && readFileSync(path).equals(bytes);
  if (!isCopy || bytes.length === 0) return;
  const message = `holds one person's values and secrets, and is in ${basename(zip)} as ${name}`;
  fail({ code: 'option', name: label, message, hints: ['leave it out of that zip'] });
}

/** Node would find it before the attached layer, and the function would serve whichever stage it was built for. */
function refuseConfigBesideCode(folder: string, zip: string): never {
  const name = folder ? `${folder}/node_modules` : 'node_modules';
  return fail({
    code: 'option',
    name,
    message: `goes into ${basename(zip)}, and holds config from \`build --beside\` that would be served in place of the layer`,
    hints: ['delete it, or leave it out with package.patterns'],
  });
}

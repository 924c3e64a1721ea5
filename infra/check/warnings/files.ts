import { spawnSync } from 'node:child_process';
import { readdirSync, realpathSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { kindOf } from '../../../lib/files/file-reader.js';
import { nearest } from '../../../lib/names/nearest.js';
import { configDir } from '../../deployment/deployment.js';
import type { CheckWarning, Subject } from './warning.js';

const EXTENSIONS = /(\.\s*(ya?ml|ymal|yam|json[c5]?|propert[a-z]*|props|env|txt|toml|conf|ini|xml)\s*)+$/;
const SHORT_NAMES = new Map(Object.entries({ production: 'prod', development: 'dev' }));

/** What a file's name says, once its case, separators and extensions are set aside. */
interface Name {
  readonly path: string;
  readonly isApplication: boolean;
  /** Empty for a file that is for every stage. */
  readonly profile: string;
}

/** `application_prod.yml` or `application-prod.yml.txt` would leave prod on the values of application.yml. */
export function unreadFiles({ stage: { deployment, filePaths, manifest } }: Subject): CheckWarning[] {
  const { root } = deployment;
  // Inside a deployed function there is no project to look at.
  if (!root) return [];
  const dir = configDir(deployment);
  const inFolder = namesIn(dir);
  const wasRead = ({ path }: Name) => filePaths.includes(realpathSync(path));

  return ['', ...manifest.files.profiles].flatMap((profile) => {
    const isForProfile = (name: Name) => name.profile === squashed(profile);
    const own = inFolder.filter((name) => name.isApplication && isForProfile(name));
    // Weaker signs, such as `prod.yml`, count only where the profile has no file of its own.
    const others = own.some(wasRead) ? [] : lookAlikes(profile, inFolder, dir, root);
    const expected = relative(root, join(dir, `application${profile && `-${profile}`}.yml`));
    return [...own, ...others]
      .filter((name) => !wasRead(name))
      .map(({ path }) => ({
        code: 'unread-file',
        name: relative(root, path),
        message: `looks like a file of ${profile ? `the profile ${profile}` : 'every stage'}, but is not read`,
        hints: [`name it ${expected} (or .yaml, .json, .properties), or import it`],
      }));
  });
}

function lookAlikes(profile: string, inFolder: readonly Name[], dir: string, root: string): Name[] {
  const wanted = squashed(profile);
  const besideFolder =
    root === dir ? [] : namesIn(root).filter((name) => name.isApplication && name.profile === wanted);
  if (profile === '') return besideFolder;
  const short = (name: string) => SHORT_NAMES.get(name) ?? name;
  const misnamed = inFolder.filter((name) =>
    name.isApplication ? name.profile !== wanted && short(name.profile) === short(wanted) : name.profile === wanted,
  );
  const inSubfolder = namesIn(join(dir, profile)).filter(
    (name) => name.isApplication && ['', wanted].includes(name.profile),
  );
  return [...misnamed, ...inSubfolder, ...besideFolder];
}

function namesIn(folder: string): Name[] {
  // local.env is meant to be read by local runs only.
  const files = kindOf(folder) === 'folder' ? readdirSync(folder).filter((file) => file !== 'local.env') : [];
  return files.map((file) => nameOf(join(folder, file), file)).filter(({ path }) => kindOf(path) === 'file');
}

function nameOf(path: string, file: string): Name {
  const [first = '', ...rest] = file
    .toLowerCase()
    .replace(EXTENSIONS, '')
    .split(/[^a-z\d]+/)
    .filter(Boolean);
  const isApplication = nearest(first, ['application'], String) !== undefined;
  const hasLabel = isApplication || ['app', 'config', 'env'].includes(first);
  return { path, isApplication, profile: (hasLabel ? rest : [first, ...rest]).join('') };
}

const squashed = (profile: string) => profile.toLowerCase().replace(/[^a-z\d]+/g, '');

/** Other tools read `.env.prod` along with `.env`. Here prod would be left with the values of `.env`. */
export function unreadStageDotenvs({ stage: { deployment, filePaths, manifest } }: Subject): CheckWarning[] {
  const names = manifest.files.profiles.flatMap((profile) => {
    const longNames = [...SHORT_NAMES].flatMap(([long, short]) => (short === profile ? long : []));
    return [profile, ...longNames];
  });
  return filePaths
    .filter((path) => basename(path) === '.env')
    .flatMap((path) => names.map((name) => `${path}.${name}`))
    .filter((path) => kindOf(path) === 'file' && !filePaths.includes(realpathSync(path)))
    .map((path) => ({
      code: 'unread-file',
      name: relative(realpathSync(deployment.root), path),
      message: 'is not read, though the .env beside it is imported',
      hints: ['import it after .env, by its name or as optional:.env.${stage} with the same folder'],
    }));
}

/** Someone's own overrides would otherwise be deployed for everyone. */
export function ignoredFiles({ stage: { deployment, filePaths } }: Subject): CheckWarning[] {
  const { root } = deployment;
  return ignoredByGit(
    root,
    filePaths.map((path) => relative(root, path)),
  ).map((name) => ({
    code: 'ignored-file',
    name,
    message: 'git ignores this file, but it goes into the layer of this stage',
  }));
}

/** None, outside a repository. */
export function ignoredByGit(root: string, paths: readonly string[]): string[] {
  if (paths.length === 0) return [];
  const input = paths.map((path) => `${path}\0`).join('');
  const { stdout } = spawnSync('git', ['check-ignore', '--stdin', '-z'], { cwd: root, input, encoding: 'utf8' });
  return (stdout ?? '').split('\0').filter(Boolean);
}

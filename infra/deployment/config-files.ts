import { realpathSync } from 'node:fs';
import { basename, dirname, extname, relative, sep } from 'node:path';
import { issuesOf } from '../../lib/errors/config-error.js';
import { configDir, type Deployment } from './deployment.js';
import type { Configs } from './schema-module.js';
import { loadStage } from './stage.js';
import { profileNames } from './stage-names.js';

export interface ConfigFiles {
  /** Globs, from the project's folder. */
  readonly patterns: readonly string[];
  /** The files that only other stages read, from the project's folder. */
  readonly ofOtherStages: readonly string[];
  /** Stages whose files are broken, so that their imports are not known. */
  readonly unreadStages: readonly string[];
}

export const escapeGlob = (path: string): string => path.replace(/[!*?()[\]{}+@|]/g, '\\$&');

const inAnyCase = (glob: string) =>
  glob.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);

/** Every file that any stage reads: `application*`, what those import, and the imports' variants for any profile. */
export async function configFilesOf(deployment: Deployment, configs: Configs): Promise<ConfigFiles> {
  const root = realpathSync(deployment.root);
  const { all: profiles } = await profileNames(deployment);
  const fromRoot = (path: string, from: string) => relative(from, path).split(sep).join('/');
  const dir = escapeGlob(fromRoot(configDir(deployment), deployment.root));
  const patterns = new Set([`${dir ? `${dir}/` : ''}application?(-*).${inAnyCase('{yml,yaml,properties,json}')}`]);
  const unreadStages: string[] = [];
  const firstReader = new Map<string, string>();

  for (const stage of new Set([deployment.stage, ...profiles])) {
    // A profile need not be a stage that may be deployed.
    const settings =
      stage === deployment.stage ? deployment.settings : { ...deployment.settings, knownStages: undefined };
    try {
      const { filePaths } = await loadStage({ ...deployment, stage, settings }, configs);
      const inProject = filePaths.map((path) => fromRoot(path, root)).filter((path) => !path.startsWith('../'));
      // Node reads package.json too, to tell ES modules from CommonJS.
      for (const path of inProject.filter((each) => basename(each) !== 'package.json')) {
        for (const pattern of patternsFor(path, stage)) patterns.add(pattern);
        if (!firstReader.has(path)) firstReader.set(path, stage);
      }
    } catch (error) {
      if (issuesOf(error).length > 0) unreadStages.push(stage);
    }
  }
  const ofOtherStages = [...firstReader.keys()].filter((path) => firstReader.get(path) !== deployment.stage);
  return { patterns: [...patterns], ofOtherStages, unreadStages };
}

/** `db.yml` stands for `db-*.yml` too. So does `db-dev.yml` in the stage dev, since a placeholder may have named it. */
function patternsFor(path: string, stage: string): string[] {
  const extension = extname(path);
  const stem = escapeGlob(path.slice(0, path.length - extension.length));
  const patterns = [escapeGlob(path), `${stem}-*${inAnyCase(extension)}`];
  const name = basename(path);
  const stageInName = [`-${stage}.`, `.${stage}.`].find((part) => `${name}.`.includes(part));
  if (!stageInName) return patterns;
  const anyStage = `${escapeGlob(name)}.`.replace(stageInName, `${stageInName[0]}*.`).slice(0, -1);
  return [...patterns, dirname(path) === '.' ? anyStage : `${escapeGlob(dirname(path))}/${anyStage}`];
}

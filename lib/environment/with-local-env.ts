import { type LocalEnv, readLocalEnv } from '../files/local-env.js';
import { normalizeEnvPrefix } from '../sources/variables.js';
import { type LocalOptions, type LocalSources, localSources } from './local-sources.js';

/** The process's own sources, and local.env: below the shell's variables, and in place of the project's. */
export async function withLocalEnv(options: LocalOptions, localEnv: LocalEnv): Promise<LocalSources> {
  const { env = process.env, envPrefix, deferredVariables } = options;
  const personal = await readLocalEnv(localEnv, normalizeEnvPrefix(envPrefix));
  const names = personal.flatMap(({ properties }) => properties.map(({ path }) => path[0]));
  const stays = (name: string) => !(localEnv.declared?.includes(name) && names.includes(name));
  const { above, below } = localSources({
    ...options,
    env: Object.fromEntries(Object.entries(env).filter(([name]) => stays(name))),
    deferredVariables: deferredVariables?.filter(stays) ?? [],
  });
  return { above: [...above, ...personal], below };
}

import { attempt, Chain } from '../chain/chain.js';
import { fail } from '../errors/config-error.js';
import type { Source } from '../sources/source.js';
import { controlGroups, controlList, type Setting } from './control-keys.js';

export interface Profiles {
  /** The profiles in effect, lowest precedence first. With none active, these are the default ones. */
  readonly profiles: readonly string[];
  /** The last profile that was asked for by name. */
  readonly stage: string | undefined;
}

/** Included profiles come first, then the active ones; each is followed by the members of its group. */
export function activeProfiles(requested: readonly string[], chain: Chain): Profiles {
  const { sources } = chain;
  const included = sources.flatMap((source: Source) => controlList([source], 'profiles.include', chain) ?? []);
  const active =
    requested.length > 0
      ? requested.map((text) => ({ text, origin: 'the profiles option' }))
      : (controlList(sources, 'profiles.active', chain) ?? []);
  let named: Setting[] = [...included, ...active];
  if (named.length === 0)
    named = controlList(sources, 'profiles.default', chain) ?? [{ text: 'default', origin: undefined }];

  const groups = controlGroups(sources, chain);
  const profiles = new Set<string>();
  const pending = named.toReversed();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { text, origin } = next;
    if (profiles.has(text)) continue;
    // A profile's name becomes part of a file's name.
    if (!/^[^\s!/\\,\0][^/\\,\0]*$/.test(text)) {
      const message = `${JSON.stringify(text)} is not a profile name: it cannot be empty, start with !, or hold , / or \\`;
      fail({ code: 'profile', name: 'profiles', message, origin });
    }
    profiles.add(text);
    for (const member of groups.get(text)?.toReversed() ?? []) pending.push(member);
  }
  return { profiles: [...profiles], stage: active.at(-1)?.text };
}

/** The stage that these sources ask for, as far as they can tell. An import may name it before all files are read. */
export function stageAmong(sources: readonly Source[]): string | undefined {
  return attempt(() => controlList(sources, 'profiles.active', new Chain(sources)))?.at(-1)?.text;
}

/** Lets `${spring.profiles.active}` see the profiles option. As variables, these keys never count as unknown. */
export function requestedProfilesSource(requested: readonly string[]): Source[] {
  const names = ['STAGEBIND_PROFILES_ACTIVE', 'SPRING_PROFILES_ACTIVE'];
  const properties = names.map((name) => ({
    path: [name],
    text: requested.join(),
    origin: 'the profiles option',
    literal: true,
  }));
  return requested.length > 0 ? [{ kind: 'code', properties, variableNames: true }] : [];
}

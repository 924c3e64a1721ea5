import { Chain } from '../chain/chain.js';
import { hasItems, originOf } from '../chain/cursor.js';
import { fail } from '../errors/config-error.js';
import type { Source } from '../sources/source.js';
import { controlCursor, controlList, listAt, type Setting } from './control-keys.js';
import { matchesProfiles } from './profile-expression.js';

const PROFILE_KEYS = ['profiles.active', 'profiles.default', 'profiles.include'];

function conditionCursor(source: Source) {
  // Before Spring Boot 2.4 the condition was `spring.profiles` itself.
  const legacy = controlCursor([source], 'profiles').filter(({ node }) => node.property?.text || hasItems(node));
  return [...controlCursor([source], 'config.activate.on-profile'), ...legacy];
}

export function isConditional(source: Source): boolean {
  return conditionCursor(source).length > 0;
}

/** A document for Kubernetes or Cloud Foundry never applies on Lambda. */
export function isForOtherPlatform(source: Source): boolean {
  const platforms = controlList([source], 'config.activate.on-cloud-platform', new Chain([source])) ?? [];
  return platforms.some(({ text }) => text.toLowerCase() !== 'none');
}

export function isActive(source: Source, profiles: readonly string[], chain = () => new Chain([source])): boolean {
  if (!isConditional(source)) return true;
  const expressions: Setting[] = listAt(conditionCursor(source), 'config.activate.on-profile', chain()) ?? [];
  // All are evaluated, so that a malformed one is reported in every stage.
  const results = expressions.map(({ text, origin }) => matchesProfiles(text, profiles, origin));
  return results.length === 0 || results.includes(true);
}

/** Profiles are settled before a profile's own files are read, so those files cannot choose them. */
export function rejectProfileKeys(source: Source): void {
  const keys = isConditional(source) ? [...PROFILE_KEYS, 'profiles.group'] : PROFILE_KEYS;
  for (const name of keys) {
    const [place] = controlCursor([source], name);
    if (!place) continue;
    fail({
      code: 'profile',
      name,
      message: 'cannot be set in a file or document that belongs to a profile',
      origin: originOf(place.node),
      hints: ['move it to application.yml; profiles.group.<profile> there adds profiles to a profile'],
    });
  }
}

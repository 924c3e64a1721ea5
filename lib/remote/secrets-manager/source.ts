import { fail } from '../../errors/config-error.js';
import type { Property } from '../../formats/property.js';
import type { Source } from '../../sources/source.js';
import { isArn, regionOf } from '../aws/arn.js';
import {
  allowAbsence,
  contentsOf,
  documentsIn,
  lastPartOf,
  propertyOf,
  type ReadContext,
  type RemoteLocation,
  type RemoteSource,
} from '../remote-source.js';
import type { Session } from '../session.js';
import { SSM } from '../ssm/service.js';
import { pathOfParameter } from '../ssm/source.js';
import { fetchSecret, fetchSecretThroughSsm, hasSsmReference, SECRETS_MANAGER, SSM_REFERENCE } from './fetch.js';

/** One secret, by its name or ARN. */
export const secretsManager: RemoteSource = {
  scheme: 'aws-secretsmanager:',
  checkName,
  targetOf: (location, context) =>
    goesThroughSsm(location, context)
      ? { service: SSM }
      : { service: SECRETS_MANAGER, region: regionOf(location.name) },
  read: (locations, session, context) => contentsOf(locations, (location) => readSecret(location, session, context)),
};

/** Going through SSM saves loading a second client, and opening a second connection. */
function goesThroughSsm(location: RemoteLocation, { avoidsSsm }: Pick<ReadContext, 'avoidsSsm'>): boolean {
  return hasSsmReference(location) && !avoidsSsm;
}

async function readSecret(location: RemoteLocation, session: Session, context: ReadContext): Promise<Source[]> {
  const { name } = location;
  const fetch = goesThroughSsm(location, context) ? fetchSecretThroughSsm : fetchSecret;
  const stored = await fetch(location, session);
  if (!stored) {
    allowAbsence(location, 'the secret does not exist');
    return [];
  }
  const text = stored.SecretString ?? failAsBinary(location);
  // A name has one origin, whichever way it was read.
  const origin = hasSsmReference(location) ? `SSM ${SSM_REFERENCE}${name}` : `Secrets Manager ${name}`;
  const value = { text, origin, secret: true, revision: stored.VersionId && `${name}:${stored.VersionId}` };
  const format = location.format ?? (!location.as && isMeantAsJson(text) ? 'json' : undefined);
  if (format) return documentsIn(value, format, location, context.profiles);
  const path = location.as ? [location.as] : pathOfParameter(lastPartOf(stored.Name));
  return [{ kind: 'ssm', properties: [propertyOf({ path, text }, value, location)] }];
}

export const isFromSecret = ({ origin }: Property): boolean =>
  origin.startsWith('Secrets Manager ') || origin.startsWith(`SSM ${SSM_REFERENCE}`);

function failAsBinary({ name, origin }: RemoteLocation): never {
  const hints = ['store it as a SecretString, in base64 if it is not text'];
  return fail({ code: 'import', name, message: 'is a binary secret, and only text can be imported', origin, hints });
}

const SECRET_NAME = /^[\w./+=@!-]+$/;
const SECRET_ARN = /^arn:aws[a-z-]*:secretsmanager:[a-z\d-]+:\d{12}:secret:[\w./+=@!-]+$/;

function checkName(name: string): string | undefined {
  if (!isArn(name)) return SECRET_NAME.test(name) ? undefined : 'is not the name of a secret';
  if (SECRET_ARN.test(name)) return undefined;
  return 'is not the ARN of a secret (arn:aws:secretsmanager:REGION:ACCOUNT:secret:NAME), with no key or version after it';
}

const SIGNS_OF_JSON = [
  // {"user": …, or the same with single quotes
  /^\{\s*("[^"]*"|'[^']*')\s*:/,
  // {user: "…, whose key has lost its quotes
  /^\{\s*[\w.-]+\s*:\s*["']/,
  // Braces around nothing, or around text that starts with a quote or a comment
  /^\{\s*(("|\/[/*]).*)?\}$/s,
];

/**
 * A generated password may start with `{` too. Broken JSON must still be an error, or its values would be lost in
 * silence, so this looks at the shape of the text rather than trying to parse it.
 */
export function isMeantAsJson(text: string): boolean {
  const trimmed = text.trim();
  return SIGNS_OF_JSON.some((sign) => sign.test(trimmed));
}

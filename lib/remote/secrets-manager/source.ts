import { fail } from '../../errors/config-error.js';
import type { Source } from '../../sources/source.js';
import { isArn, regionOf } from '../aws/arn.js';
import type { ReadContext, RemoteLocation, RemoteSource } from '../remote-source.js';
import { allowAbsence, documentsIn, lastPartOf, propertyOf } from '../remote-values.js';
import type { Session } from '../session.js';
import { pathOfParameter } from '../ssm/parameters.js';
import { SSM } from '../ssm/service.js';
import { fetchSecret, fetchSecretThroughSsm } from './fetch.js';
import { isMeantAsJson } from './is-meant-as-json.js';
import { faultOfName, SSM_REFERENCE } from './location.js';
import { SECRETS_MANAGER } from './service.js';

/** One secret, by its name or ARN. */
export const secretsManager: RemoteSource = {
  scheme: 'aws-secretsmanager:',
  faultOf: faultOfName,
  targetOf: (location, context) =>
    goesThroughSsm(location, context)
      ? { service: SSM }
      : { service: SECRETS_MANAGER, region: regionOf(location.name) },
  read: readSecret,
};

/** Going through SSM saves loading a second client, and opening a second connection. */
function goesThroughSsm({ name }: RemoteLocation, { avoidsSsm }: ReadContext): boolean {
  return !isArn(name) && !avoidsSsm;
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
  const origin = isArn(name) ? `Secrets Manager ${name}` : `SSM ${SSM_REFERENCE}${name}`;
  const value = { text, origin, secret: true, revision: stored.VersionId && `${name}:${stored.VersionId}` };
  const format = location.format ?? (isMeantAsJson(text) ? 'json' : undefined);
  if (format) return documentsIn(value, format, location, context.profiles);
  const path = pathOfParameter(lastPartOf(stored.Name));
  return [{ kind: 'ssm', properties: [propertyOf({ path, text }, value, location)] }];
}

function failAsBinary({ name, origin }: RemoteLocation): never {
  const hints = ['store it as a SecretString, in base64 if it is not text'];
  return fail({ code: 'import', name, message: 'is a binary secret, and only text can be imported', origin, hints });
}

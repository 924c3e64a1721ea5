import { expect, test } from 'vitest';
import { localSsm } from '../support/fixtures.js';
import { localBucket } from '../support/local-bucket.js';
import { CONFIG, serviceOn, VALUES } from './project.js';
import { CURRENT, RELEASES, SINCE_0_2 } from './versions.js';

/** A mirror at version 2, which differs from version 1 in `maxSize` and the password. */
async function mirrorBy(project) {
  const [ssm, s3] = [await localSsm(), await localBucket()];
  await project.push(VALUES, '--packed', '--mirror', s3.url);
  await project.push({ maxSize: 21, password: 'second' }, '--mirror', s3.url);
  return { ssm, s3 };
}

const SECOND = { ...CONFIG, maxSize: 21, password: 'second' };

test.each(
  SINCE_0_2.flatMap((release) => [
    { writer: release, reader: CURRENT },
    { writer: CURRENT, reader: release },
  ]),
)('$reader.name reads, lists and rolls back the mirror that $writer.name published', async (versions) => {
  const [writer, reader] = [serviceOn(versions.writer), serviceOn(versions.reader)];
  const { ssm, s3 } = await mirrorBy(writer);
  // A layer that cannot read the mirror gets the same values from SSM, so only the requests tell.
  const fromMirror = async (project) => {
    ssm.requests.length = 0;
    const config = await project.config({ STAGEBIND_MIRROR: s3.url });
    expect(ssm.requests).toEqual([]);
    return config;
  };
  expect(await fromMirror(reader)).toEqual(SECOND);

  const history = await writer.json(`history --mirror ${s3.url}`);
  expect(history.versions).toHaveLength(2);
  expect(await reader.json(`history --mirror ${s3.url}`)).toEqual(history);

  await reader.json(`rollback 1 --yes --mirror ${s3.url}`);
  expect([s3.state.version, await fromMirror(writer), await writer.config()]).toEqual([3, CONFIG, CONFIG]);
});

test('a layer of release 0.1, which knows no mirror, goes on reading SSM', async () => {
  const { s3 } = await mirrorBy(serviceOn(CURRENT));
  expect(await serviceOn(RELEASES[0]).config({ STAGEBIND_MIRROR: s3.url })).toEqual(SECOND);
});

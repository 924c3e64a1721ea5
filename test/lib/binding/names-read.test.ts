import { expect, test } from 'vitest';
import { maySet } from '../../../lib/binding/names-read.js';

test.each([
  [{}, 'anything', true],
  [{ prefix: 'app.db.' }, 'app.db.host', true],
  [{ prefix: 'app.db.' }, 'app', true],
  [{ prefix: 'app.db.' }, '', true],
  [{ prefix: 'app.myDb.' }, 'app.my-db[0].host', true],
  [{ prefix: 'app.db.' }, 'app.db-table', false],
  [{ prefix: 'app.db.' }, 'app.table', false],
  [{ prefix: 'DB_' }, 'DB_HOST', true],
  [{ prefix: 'DB_' }, 'db.host', true],
  [{ prefix: 'DB_' }, 'TABLE', false],
  [{ as: 'API_KEY' }, 'api.key', true],
  [{ as: 'DB_HOSTS_0' }, 'db.hosts', true],
  [{ as: 'API_KEY' }, 'API_KEY_ID', false],
  [{ as: 'app.google' }, 'app.google.id', true],
])('an import with %j may set %j: %s', (target, name, expected) => {
  expect(maySet(target, name)).toBe(expected);
});

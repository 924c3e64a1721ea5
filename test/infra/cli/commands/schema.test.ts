import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { cli } from '../../../support/cli.js';
import { folder, jsonOf } from '../../../support/fixtures.js';
import { PROJECT } from '../../../support/shop-project.js';

describe('schema', () => {
  test('the JSON Schema accepts partial files and placeholders, and catches wrong values', async () => {
    const accepts = new Ajv({ strict: false }).compile(await jsonOf(cli(folder(PROJECT), 'schema')));
    const files = [
      PROJECT['config/application.yml'],
      'app: {max-size: "${N}", level: debug, timeout: 5s}',
      'app: {max-size: 0}',
      'app: {level: loud}',
      'app: {nodes: [{port: x}]}',
    ];
    expect(files.map((text) => accepts(parse(text)))).toEqual([true, true, false, false, false]);
  });

  test('the Markdown reference keeps descriptions as text', async () => {
    const { stdout } = await cli(folder(PROJECT), 'schema --markdown');
    expect(stdout).toContain(
      '| `app.host` | string | required | Where \\| &lt;b&gt;it&lt;/b&gt; runs | `APP_HOST` | `/config/shop/<stage>/app/host` |',
    );
    expect(stdout).toContain('| `app.max-size` | integer | `10` |  | `APP_MAX_SIZE` |');
    expect(stdout).toContain('`APP_NODES_0_PORT` | `/config/shop/<stage>/app/nodes/0/port` |');
  });
});

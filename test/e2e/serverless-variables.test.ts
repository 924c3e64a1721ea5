// Our reading of a serverless file's variables, compared with what the real `osls print` makes of them.
import { describe, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { findDeployment } from '../../infra/project/find-deployment.js';
import { configError, folder, jsonOf } from '../support/fixtures.js';
import { linkPackages, osls } from '../support/serverless.js';

/** These need no framework, whatever `provider` and the flags say. */
const PLAIN = [
  '${sls:stage}',
  '${aws:region}',
  "${opt:stage, 'fallback'}",
  "${opt:region, 'fallback'}",
  "${opt:other, 'fallback'}",
  '${opt:stage, sls:stage}',
  '${opt:region, aws:region}',
  "/c/${self:provider.stage, 'dev'}/",
  "${opt:stage, self:provider.stage, 'dev'}",
  "${opt:region, self:provider.region, 'us-east-1'}",
  '${self:service}-${sls:stage}',
  '${self: service }',
  '${self:custom.list.1}',
  '${self:custom.zero, 1}',
  '${self:custom.no, true}',
  "${self:custom.empty, 'fallback'}",
  "${self:custom.nothing, 'fallback'}",
  "${self:custom.absent.deeper, 'fallback'}",
  '${self:custom.byStage.${sls:stage}, self:custom.byStage.other}',
  "${self:custom.byStage.${opt:stage, 'dev'}, 'fallback'}",
  '${env:WORD}',
  "${env:EMPTY, 'fallback'}",
  '${env:FROM_DOTENV}',
  "${env:UNSET, ''}",
  '${env:UNSET, ""}',
  '${env:UNSET,"a, b"}',
  '${env:UNSET, "it\'s"}',
  "${env:UNSET, ' padded '}",
  "${env:UNSET, '{}'}",
  "${env:UNSET, 'ssm:/not/a/source'}",
  "${env:UNSET, '${sls:stage}-x'}",
  '${env:UNSET, env:WORD}',
  '${env:UNSET, 007}',
  '${env:UNSET, -1.50}',
  '${env:UNSET, false}',
  'n${env:UNSET, 1}${env:UNSET, true}',
  '${param:team}',
  '${param:given}',
  '${param:with.dot}',
  '${param:derived}',
  "${param:blank, 'fallback'}",
  "${param:absent, 'fallback'}",
  '${file(./values.yml):word}',
  '${file(values.yml):nested.stage}',
  '${file(values.json):word}',
  "${file(values.yml):absent, 'fallback'}",
  "${file(absent.yml):word, 'fallback'}",
  '${file(${sls:stage}.yml):word, file(values.yml):word}',
  '${AWS::Region}/${Bucket.Arn}/${stageVariables.x}',
  '${ self:service}',
  '${Self:service}',
  '$5 {x} \\n',
];

/** These may need the framework. Without it they are unknown or right, and never anything else. */
const SUBTLE = [
  "${self:provider.stage, 'fallback'}",
  "${self:provider.region, 'fallback'}",
  "${self:provider.region, 'us-east-1'}",
  "${opt:stage, self:provider.stage, 'fallback'}",
  "${opt:region, self:provider.region, 'fallback'}",
  "${opt:other, self:provider.stage, 'fallback'}",
  "${env:UNSET, self:provider.stage, 'fallback'}",
  "${env:UNSET, self:provider.region, 'fallback'}",
  '${param:absent, self:provider.stage}',
  '${param:absent, self:provider.region}',
  "${param:${self:provider.region, 'team'}, 'fallback'}",
  "${self:custom.byStage.${self:provider.stage, 'other'}, 'fallback'}",
  '${file(values.yml):region}',
  '${env:WITH_VARIABLE}',
  '${env:EXPANDED}',
  "${env:WORD, '}'}",
  "${env:UNSET, '{'}",
  '${env:UNSET, "a\\"b"}',
  '${env:UNSET, "a\\tb"}',
  '${env:UNSET, 1e3}',
  "${self:'service'}",
  "${file('values.yml'):word}",
  '${file(values.js):word}',
  '${file(word.txt)}',
  '${strToBool(${env:UNSET, 0})}',
  "${param:earlyNull, 'fallback'}",
  "${param:lateNull, 'fallback'}",
  '\\${self:service}',
  '\\\\${self:service}',
  '$${self:service}',
  '${Prefix${self:service}}',
  'x${self:custom.list}',
];

const ENV = { WORD: 'word', EMPTY: '', WITH_VARIABLE: '${self:service}' };

const FILES = {
  '.env': 'FROM_DOTENV="any stage" # note\nEXPANDED=${WORD}-x',
  '.env.prod': 'FROM_DOTENV=prod\nEXPANDED=$WORD-y',
  'values.yml': "word: yml\nnested: {stage: '${sls:stage}'}\nregion: ${self:provider.region, 'fallback'}",
  'values.json': '{"word": "json"}',
  'values.js': "exports.word = 'js';",
  'word.txt': 'text',
  'prod.yml': 'word: prod',
};

function project(provider, stagebind = {}) {
  for (const [name, value] of Object.entries(ENV)) vi.stubEnv(name, value);
  // Otherwise the osls of this checkout would be found there.
  vi.stubEnv('PATH', '');
  const nulls = { earlyNull: '${env:UNSET, null}', lateNull: '${param:absent, null}' };
  const service = {
    service: 'shop',
    useDotenv: true,
    params: {
      default: {
        team: 'any',
        given: 'file',
        'with.dot': 'dot',
        derived: '${param:team}-${sls:stage}',
        blank: null,
        region: 'eu-west-3',
        earlyNull: 'default',
        lateNull: 'default',
      },
      prod: { team: 'live', ...nulls },
    },
    provider: { name: 'aws', ...provider },
    custom: {
      list: ['a', 'b'],
      zero: 0,
      no: false,
      empty: '',
      nothing: null,
      byStage: { dev: 'of-dev', prod: 'of-prod', other: 'of-other' },
      stagebind,
    },
  };
  return folder({ ...FILES, 'serverless.yml': stringify(service, { lineWidth: 0 }) });
}

function print(dir, flags = {}) {
  const options = Object.entries(flags).map(([name, value]) => ` --${name} ${value}`);
  return osls(dir, `print --format json --param given=flag${options.join('')}`);
}

const find = (dir, flags = {}) => findDeployment(dir, { ...flags, param: { given: 'flag' } });

const PROVIDERS = [
  {},
  { stage: 'qa', region: 'eu-west-1' },
  { stage: "${opt:stage, 'qa'}", region: "${opt:region, 'eu-west-1'}" },
  { stage: "${env:UNSET, 'prod'}", region: '${param:region}' },
];
const FLAGS = [{}, { stage: 'prod' }, { region: 'ap-south-1' }, { stage: 'prod', region: 'ap-south-1' }];

describe.each(PROVIDERS)('with the provider %j', (provider) => {
  test.each(FLAGS)('and the flags %j, each spelling has the value that osls gives it', async (flags) => {
    const spellings = [...PLAIN, ...SUBTLE, '${sls:stage} in ${aws:region}'];
    const environment = Object.fromEntries(spellings.map((spelling, index) => [`V${index}`, spelling]));
    // osls turns the numbers and booleans of an environment into text.
    const asText = (value) => (['number', 'boolean'].includes(typeof value) ? String(value) : value);
    const bySpelling = (values) => spellings.map((spelling, index) => [spelling, asText(values[`V${index}`])]);
    const dir = project({ ...provider, environment });
    const expected = bySpelling((await jsonOf(print(dir, flags))).provider.environment);

    const alone = find(dir, flags);
    const isUnknown = (spelling, value) => SUBTLE.includes(spelling) && value?.resolver === 'framework';
    const known = bySpelling(alone.environment).filter(([spelling, value]) => !isUnknown(spelling, value));
    expect(Object.fromEntries(expected)).toMatchObject(Object.fromEntries(known));
    expect(`${alone.stage} in ${alone.region}`).toBe(expected.at(-1)[1]);

    const withOsls = find(linkPackages(dir, 'osls'), flags);
    expect(bySpelling(withOsls.environment)).toEqual(expected);
    expect([withOsls.stage, withOsls.region]).toEqual([alone.stage, alone.region]);
  });
});

test.each([
  '${self:provider.stage}',
  '${opt:region, self:provider.region}',
  '${env:UNSET}',
  '${env:UNSET, }',
  '${env:UNSET, word}',
  "${env:UNSET, 'a', 'b'}",
  '${env:UNSET, ${env:WORD}}',
  '${env:UNSET, null}',
  "${self:custom.${env:UNSET}, 'fallback'}",
  '${self:service',
])('a path with %s, which osls rejects, is an error here too', async (spelling) => {
  const dir = project({}, { ssm: { paths: [`/c/${spelling}/`] } });
  expect((await print(dir, { stage: 'prod' })).code).toBe(1);
  const { issues } = await configError(() => find(dir, { stage: 'prod' }));
  expect(issues).toMatchObject([{ name: 'custom.stagebind', message: expect.stringContaining('cannot be resolved') }]);
});

test('a path that depends on when osls resolves it is taken from osls, and is an error without it', async () => {
  const dir = project({}, { ssm: { paths: ["/c/${self:provider.region, 'eu-west-1'}/"] } });
  const flags = { region: 'ap-south-1' };
  expect((await configError(() => find(dir, flags))).message).toContain('that takes osls or serverless');
  expect(find(linkPackages(dir, 'osls'), flags).settings.ssm.paths).toEqual(['/c/eu-west-1/']);
});

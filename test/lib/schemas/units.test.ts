import { expect, test } from 'vitest';
import { dataSize, duration } from '../../../lib/index.js';
import { fromText } from '../../support/binding.js';
import { configError } from '../../support/fixtures.js';

test.each([
  ['-1h30m', duration(), -5_400_000],
  ['PT1.1S', duration(), 1100],
  ['250us', duration(), 0.25],
  ['1500000ns', duration(), 1.5],
  ['1d 2h3m4s5ms', duration(), 93_784_005],
  ['-PT0.5S', duration(), -500],
  ['PT1M-30S', duration(), 30_000],
  ['30', duration({ unit: 's' }), 30_000],
  ['2', dataSize({ unit: 'MB' }), 2_097_152],
  ['2 kb', dataSize(), 2048],
  ['1.5s', duration(), 1500],
  ['1.1 s', duration(), 1100],
  ['.5h', duration(), 1_800_000],
  ['5 min', duration(), 300_000],
  ['5\xa0Minutes', duration(), 300_000],
  ['1w', duration(), 604_800_000],
  ['P1W', duration(), 604_800_000],
  ['PT1.5H', duration(), 5_400_000],
  ['2 secs', duration(), 2000],
  ['250 millis', duration(), 250],
  ['1 hour, 30 mins and 1 second', duration(), 5_401_000],
  ['1.5', duration({ unit: 's' }), 1500],
  ['1.5GB', dataSize(), 1_610_612_736],
  ['512Mi', dataSize(), 536_870_912],
  ['512 MiB', dataSize(), 536_870_912],
  ['64k', dataSize(), 65_536],
  ['10 bytes', dataSize(), 10],
  ['2 Megabytes', dataSize(), 2_097_152],
  ['1.1KB', dataSize(), 1126],
])('%j is an amount', async (text, schema, value) => {
  expect(await fromText(text, schema)).toEqual(value);
});

test.each([
  ['P', duration(), 'is not a duration'],
  ['P1M', duration(), 'is not a duration'],
  ['1m30m', duration(), 'is not a duration'],
  ['1m30', duration(), 'is not a duration'],
  ['0.3B', dataSize(), 'is not a data size'],
  ['2s', duration().max(1000), 'must be at most 1000'],
  ['1.5', duration(), 'is not a duration'],
  ['1,5s', duration(), 'is not a duration'],
  ['1 month', duration(), 'is not a duration'],
  ['1y', duration(), 'is not a duration'],
  ['1h and', duration(), 'is not a duration'],
  ['1 000 ms', duration(), 'is not a duration'],
  ['1.2.3s', duration(), 'is not a duration'],
  ['PT1.2.3S', duration(), 'is not a duration'],
  ['1,024KB', dataSize(), 'is not a data size'],
  ['1GB 5MB', dataSize(), 'is not a data size'],
  ['1.5', dataSize(), 'is not a data size'],
  ['10 Mbit', dataSize(), 'is not a data size'],
  ['9999999TB', dataSize(), 'is not a data size'],
])('%j is refused', async (text, schema, message) => {
  expect((await configError(fromText(text, schema))).message).toContain(message);
});

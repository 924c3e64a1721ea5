const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const LONGEST_DATE = 100;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const TIME = /(?:t|,? +(?:at +)?)(\d\d?):(\d\d)(:\d\d(?:\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+]\d\d:?\d\d)?$/;

const YEAR_FIRST = /^(?<year>\d{4})([-/.])(?<month>\d\d?|[a-z]+)\2(?<day>\d\d?)$/;
const DAY_BEFORE_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ](?<month>[a-z]+)[.,]?[-/ ](?<year>\d{4})$/;
const NAME_BEFORE_DAY = /^(?<month>[a-z]+)\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})$/;

/** The date that text spells, if it can mean only one. Without an offset the time is UTC, as on Lambda. */
export function toDate(text: string): Date | undefined {
  const dates = meaningsOf(text);
  return dates.length === 1 ? dates[0] : undefined;
}

/** `03/04/2024` is in March to some, and in April to others. */
export function isAmbiguousDate(text: string): boolean {
  return meaningsOf(text).length > 1;
}

function meaningsOf(text: string): Date[] {
  if (text.length > LONGEST_DATE) return [];
  const written = text.trim().toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const time = TIME.exec(written);
  return daysOf(written.slice(0, time?.index))
    .map((day) => new Date(`${day}T${time ? isoTime(time) : '00:00Z'}`))
    .filter((date) => !Number.isNaN(date.getTime()));
}

/** Each real day that text may mean, as `2024-03-25`. */
function daysOf(text: string): string[] {
  const {
    year = '',
    month = '',
    day = '',
  } = (YEAR_FIRST.exec(text) ?? DAY_BEFORE_NAME.exec(text) ?? NAME_BEFORE_DAY.exec(text))?.groups ?? {};
  const [, first = '', , second = '', lastYear] = YEAR_LAST.exec(text) ?? [];
  const days = lastYear
    ? [isoDay(lastYear, first, second), isoDay(lastYear, second, first)]
    : [isoDay(year, month, day)];
  // Date rolls 30 February over into March.
  return [...new Set(days)].filter((each) => new Date(each).toJSON()?.startsWith(each));
}

function isoDay(year: string, month: string, day: string): string {
  const named = month.length >= 3 ? MONTHS.findIndex((name) => name.startsWith(month)) + 1 : undefined;
  return `${year}-${twoDigits(named ?? month)}-${twoDigits(day)}`;
}

function isoTime([, hour, minute, second = '', half, zone = 'z']: RegExpExecArray): string {
  let hours = Number(hour);
  if (half) hours = hours > 12 ? Number.NaN : (hours % 12) + (half === 'pm' ? 12 : 0);
  return `${twoDigits(hours)}:${minute}${second}${/\d/.test(zone) ? zone : 'Z'}`;
}

const twoDigits = (value: string | number) => String(value).padStart(2, '0');

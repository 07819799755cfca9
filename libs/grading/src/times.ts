// Dates and times as people, spreadsheets and LMSs write them. They are passed around as ISO 8601 text, which
// has no offset where the source gave none, until the assignment's time zone is applied.
import { DateTime, Info } from 'luxon';

const CLOCK =
  /(?:T|,? (?:at )?)(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,]\d+)?)? ?(?:(?<half>[AP])\.?M\.?)? ?(?<zone>Z|UTC|GMT)?(?:(?<hours>[+-]\d\d?):?(?<minutes>[0-5]\d)?)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DATE_FORMATS = [
  'yyyy/M/d',
  'd.M.yyyy',
  'd MMM yyyy',
  'd MMMM yyyy',
  'd/MMM/yyyy',
  'MMM d yyyy',
  'MMMM d yyyy',
  'M/d/yyyy',
  'd/M/yyyy',
];
const LONGEST_TIME = 100;

function datesIn(text: string): string[] {
  const plain = text.replace(WEEKDAY, '').replaceAll('-', '/').replaceAll(',', '');
  const dates = DATE_FORMATS.flatMap(
    (format) =>
      DateTime.fromFormat(plain, format, { locale: 'en-US', zone: 'UTC' }).toISODate() ?? [],
  );
  return [...new Set(dates)];
}

/**
 * Gives ISO 8601, or throws with the reason. A deadline that names only a day or a minute lasts until the end
 * of it, so `fill` says what stands for the parts that are left out.
 */
export function parseTime(given: string, fill: 'start' | 'end'): string {
  const text = given.normalize('NFKC').trim().replace(/\s+/g, ' ').slice(0, LONGEST_TIME);
  const clock = CLOCK.exec(text);
  const [date, otherDate] = datesIn(text.slice(0, clock?.index));
  if (otherDate !== undefined) {
    throw new Error(
      `"${text}" could be ${date} or ${otherDate}. Write it in that way, with the year first.`,
    );
  }

  const [lastHour, last] = fill === 'end' ? ['23', '59'] : ['00', '00'];
  const {
    hour = lastHour,
    minute = last,
    second = last,
    half,
    zone,
    hours,
    minutes = '00',
  } = clock?.groups ?? {};
  const hourOfDay = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const offset = hours
    ? `${hours.charAt(0)}${hours.slice(1).padStart(2, '0')}:${minutes}`
    : zone
      ? 'Z'
      : '';
  const time = `${date}T${String(hourOfDay).padStart(2, '0')}:${minute}:${second}${offset}`;
  if (
    !DateTime.fromISO(time).isValid ||
    (half && Number(hour) > 12) ||
    Math.abs(Number(hours)) > 14
  ) {
    throw new Error(
      `"${text}" is not a date and time. Write it as 2027-02-01 23:59, or as 2027-02-01T23:59:00-05:00.`,
    );
  }
  return time;
}

/** The fixed zone of a time's own offset, if it has one. */
export function zoneOf(time: string): string | undefined {
  const { zone } = DateTime.fromISO(time, { setZone: true, zone: 'system' });
  return zone.type === 'fixed' ? zone.name : undefined;
}

export function isTimeZone(name: string): boolean {
  return Info.isValidIANAZone(name);
}

/** The same moment to the second, with the zone's offset. A time with no offset is taken to be in that zone. */
export function inZone(time: string, zone: string): string {
  return DateTime.fromISO(time, { zone })
    .startOf('second')
    .toISO({ suppressMilliseconds: true }) as string;
}

/** As "2027-02-01 23:59:00 UTC-05:00". */
export function timeWords(time: string): string {
  return time
    .replace('T', ' ')
    .replace(/Z$|[+-]\d\d:\d\d$/, (offset) => ` UTC${offset.replace('Z', '')}`);
}

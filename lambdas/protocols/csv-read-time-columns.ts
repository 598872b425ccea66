import { EARLIEST } from '../model/range';
import { DAY, isTimeZone } from '../model/zones';
import { millisecondsOf, parseOffset, spellTime } from './csv-read-dates';

/** An IANA name, or milliseconds ahead of UTC. */
export type Zone = string | number;

// Best first, in lower case and with only their letters.
const TIME_NAMES = (
  'time timestamp ts datetime dateandtime date recorddate measurementtime recordedat createdat lastchanged ' +
  'lastupdated observationtime epoch unix unixtime unixtimestamp epochtime timeofday zeitstempel zeit uhrzeit ' +
  'datum datumzeit datumuhrzeit tijd tid aika heure dateheure horodatage fecha hora data ora'
).split(' ');
const PART_NAMES = [
  /^(?:year|yyyy|yr)$/,
  /^(?:month|mo)$/,
  /^(?:day|dd|dy)$/,
  /^(?:hour|hh|hr)$/,
  /^(?:minute|mn)$/,
  /^second$/,
];

const ZONE_IN_TEXT =
  /(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?|[+-]\d\d:\d\d|[A-Z][a-z]+(?:\/[\w+-]+){1,2}|UTC|GMT/gi;

/** The zone that a heading such as `Time (UTC+2)`, `dateutc` or `Date [Europe/Oslo]` names. */
export function zoneIn(heading: string): Zone | undefined {
  const text = heading.slice(0, 200).replace(/[−–]/g, '-');
  const abbreviations = text.match(/\b[A-Z]{3,4}\b/g) ?? [];
  for (const name of [...(text.match(ZONE_IN_TEXT) ?? []), ...abbreviations]) {
    const zone = name.includes('/') && isTimeZone(name) ? name : parseOffset(name);
    if (zone !== undefined) return zone;
  }
  return undefined;
}

function stem(heading: string): string {
  return heading
    .slice(0, 100)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[([].*/s, '')
    .replace(/utc|gmt|local|iso|[ _](?:ms|s)$|[^\p{L}]/gu, '');
}

function rank(heading: string): number {
  const index = TIME_NAMES.indexOf(stem(heading));
  // Beside "time", a column such as "time2" or "local time" is a field.
  return index < 0 ? -1 : index * 2 + (TIME_NAMES[index] === heading.toLowerCase() ? 0 : 1);
}

/** The columns whose headings speak of time, best first. */
export function namedTimeColumns(headings: readonly string[]): number[] {
  const ranks = headings.map(rank);
  return [...ranks.keys()]
    .filter((index) => ranks[index] !== -1)
    .sort((a, b) => (ranks[a] ?? 0) - (ranks[b] ?? 0))
    .slice(0, 8);
}

export function namesTime(headings: readonly string[]): boolean {
  return headings.some((heading) => rank(heading) >= 0 || PART_NAMES[0]?.test(stem(heading)));
}

type Kind = 'moment' | 'date' | 'clock';

function kindOf(cell: string): Kind | undefined {
  const spelling = spellTime(cell);
  const time = spelling?.serial ?? spelling?.plain ?? spelling?.dmy ?? spelling?.mdy ?? spelling?.ymd;
  if (time && ('wall' in time || time.instant >= EARLIEST)) {
    return 'wall' in time && millisecondsOf(time) % DAY === 0 ? 'date' : 'moment';
  }
  return /^\d\d?[:.h]\d\d/.test(cell) && spellTime(`1.1.2000 ${cell}`) ? 'clock' : undefined;
}

/** Whether the cell is a date in words or with separators, and so cannot be a measurement or a heading. */
export function isWrittenDate(cell: string): boolean {
  return !/^[\d.,]*$/.test(cell.replace(/^\d+\.\d+\./, '-')) && (kindOf(cell) ?? 'clock') !== 'clock';
}

type Sample = readonly (readonly string[])[];

function columnKind(sample: Sample, index: number): Kind | undefined {
  const kinds = new Set(sample.map((cells) => kindOf(cells[index] ?? '')));
  return (['moment', 'date', 'clock'] as const).find((kind) => kinds.has(kind));
}

/** The columns that date the rows, by heading and content: one, a date and a clock, or a year, a month and so on. */
export function findTimeColumns(headings: readonly string[], sample: Sample): number[] | undefined {
  const named = namedTimeColumns(headings);
  const kinds = named.map((index) => columnKind(sample, index));
  const [moment, date, clock] = (['moment', 'date', 'clock'] as const).map(
    (kind) => named[kinds.indexOf(kind)],
  );
  if (moment !== undefined) return [moment];
  const stems = headings.map(stem);
  const parts = PART_NAMES.map((name) => stems.findIndex((candidate) => name.test(candidate)));
  const [year, month, day, hour = -1] = parts;
  if (date !== undefined) {
    // Whatever "time" holds beside a date belongs to it, or the rows of a day would become one.
    const second =
      clock ?? (hour >= 0 ? hour : named.find((index) => index !== date && stems[index] === 'time'));
    return second === undefined ? [date] : [date, second];
  }
  if ([year, month, day].includes(-1)) return undefined;
  return clock === undefined ? parts.slice(0, [...parts, -1].indexOf(-1)) : [...parts.slice(0, 3), clock];
}

/** For headings that say nothing of time: the columns that hold written dates, each with a clock beside it. */
export function datedColumns(sample: Sample): number[][] {
  return (sample[0] ?? []).flatMap((cell, index) => {
    if (!isWrittenDate(cell)) return [];
    const hasClock = columnKind(sample, index) === 'date' && columnKind(sample, index + 1) === 'clock';
    return [hasClock ? [index, index + 1] : [index]];
  });
}

/** The text of a row's time columns, as one. */
export function timeText(cells: readonly string[], columns: readonly number[]): string {
  const parts = columns.map((index) => cells[index] ?? '');
  if (parts.length === 1 || parts.includes('')) return parts.includes('') ? '' : (parts[0] ?? '');
  const date = parts.splice(0, parts.length === 2 ? 1 : 3).join('-');
  const clock = parts
    .join(':')
    .replace(/^\d\d?$/, '$&:00')
    .replace(/^(\d\d?)(\d\d)$|^(\d\d?)(\d\d)(\d\d)$/, (digits) =>
      digits.replace(/(?<=\d)(?=(?:\d\d)+$)/g, ':'),
    );
  // A spreadsheet gives a date its midnight.
  return `${date.replace(/[ T](?:0?0:00(?::00)?|12:00(?::00)? AM)$/, '')} ${clock}`.trim();
}

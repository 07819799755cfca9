// The rows that have a target, as a bar each: its ratio as a share of the most that it may be.
import { asRatio, type Row } from './row.js';

const LABEL_WIDTH = 470;
const TARGET_WIDTH = 170;
const LONGEST_SHARE = 1.9;
const LINE_HEIGHT = 22;
const TOP = 34;
const WIDTH = 900;

function escaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

function barOf({ work, ms, baselineMs, target = 1 }: Row, index: number): string {
  const share = ms / baselineMs / target;
  const width = Math.round(TARGET_WIDTH * Math.min(share, LONGEST_SHARE));
  const y = TOP + index * LINE_HEIGHT;
  const figures = `${asRatio(ms / baselineMs)} of ${asRatio(target)}`;
  return [
    `<text x="${LABEL_WIDTH - 8}" y="${y + 13}" text-anchor="end">${escaped(work)}</text>`,
    `<rect x="${LABEL_WIDTH}" y="${y + 2}" width="${width}" height="14" fill="${share <= 1 ? '#2f7fb8' : '#d9822b'}"/>`,
    `<text x="${LABEL_WIDTH + Math.max(width, TARGET_WIDTH) + 6}" y="${y + 13}">${figures}</text>`,
  ].join('');
}

export function chartOf(rows: readonly Row[]): string {
  const bars = rows.filter(({ target }) => target !== undefined).map(barOf);
  const height = TOP + bars.length * LINE_HEIGHT + 12;
  const x = LABEL_WIDTH + TARGET_WIDTH;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    '<title>Each ratio against its target. Shorter is better.</title>',
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    ...bars,
    `<path d="M${x} ${TOP - 6}V${height - 8}" stroke="#1f2328" stroke-dasharray="3 3"/>`,
    `<text x="${x}" y="${TOP - 14}" text-anchor="middle" font-weight="bold">target</text>`,
    '</svg>\n',
  ].join('\n');
}

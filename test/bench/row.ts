// One figure beside its baseline, and how it is printed.
import { quantile } from './measure.js';

export interface Row {
  readonly work: string;
  /** Milliseconds, unless `work` names another unit. */
  readonly ms: number;
  readonly p99Ms?: number | undefined;
  readonly baseline: string;
  readonly baselineMs: number;
  /** The most that `ms / baselineMs` may be. */
  readonly target?: number | undefined;
}

export const TABLE_HEAD = [
  '| work | p50 | p99 | baseline | p50 | ratio | at most |',
  '| --- | --- | --- | --- | --- | --- | --- |',
].join('\n');

/** The 99th percentile is left out where there are too few samples to have one. */
export function rowOf(
  work: string,
  times: readonly number[],
  baseline: string,
  baselineTimes: readonly number[],
  target?: number,
): Row {
  const p99Ms = times.length >= 100 ? quantile(times, 0.99) : undefined;
  const [ms, baselineMs] = [quantile(times, 0.5), quantile(baselineTimes, 0.5)];
  return { work, ms, p99Ms, baseline, baselineMs, target };
}

export function asRatio(ratio: number): string {
  return ratio < 0.2 && ratio > 0 ? `1/${(1 / ratio).toFixed(1)}` : ratio.toFixed(2);
}

function asFigure(value: number | undefined): string {
  return value?.toFixed(value < 10 ? 2 : value < 100 ? 1 : 0) ?? '';
}

export function lineOf({ work, ms, p99Ms, baseline, baselineMs, target }: Row): string {
  const ratio = ms / baselineMs;
  const cells = [
    work,
    asFigure(ms),
    asFigure(p99Ms),
    baseline,
    asFigure(baselineMs),
    Number.isFinite(ratio) ? asRatio(ratio) : '',
    target === undefined ? '' : `${asRatio(target)}: ${ratio <= target ? 'met' : 'MISSED'}`,
  ];
  return `| ${cells.join(' | ')} |`;
}

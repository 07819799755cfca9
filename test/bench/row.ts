// One figure beside its baseline, and how it is printed.

export interface Row {
  readonly work: string;
  readonly figure: number;
  readonly baseline: string;
  readonly baselineFigure: number;
  /** Of both figures. Left out: milliseconds. */
  readonly unit?: string;
  /** The most that `figure / baselineFigure` may be. */
  readonly target?: number;
}

export const TABLE_HEAD = [
  '| work | figure | baseline | its figure | ratio | at most |',
  '| --- | --- | --- | --- | --- | --- |',
].join('\n');

function asRatio(ratio: number): string {
  return ratio < 0.2 && ratio > 0 ? `1/${(1 / ratio).toFixed(1)}` : ratio.toFixed(2);
}

function asFigure(value: number, unit: string): string {
  return `${value.toFixed(value < 10 ? 2 : value < 100 ? 1 : 0)} ${unit}`;
}

export function lineOf({
  work,
  figure,
  baseline,
  baselineFigure,
  unit = 'ms',
  target,
}: Row): string {
  const ratio = figure / baselineFigure;
  const cells = [
    work,
    asFigure(figure, unit),
    baseline,
    asFigure(baselineFigure, unit),
    asRatio(ratio),
    target === undefined ? '' : `${asRatio(target)}: ${ratio <= target ? 'met' : '**missed**'}`,
  ];
  return `| ${cells.join(' | ')} |`;
}

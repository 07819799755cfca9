export function rounded(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}

/** A sum of points, in which 0.1 and 0.2 make 0.3. */
export function total(points: readonly number[]): number {
  return rounded(
    points.reduce((sum, each) => sum + each, 0),
    6,
  );
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

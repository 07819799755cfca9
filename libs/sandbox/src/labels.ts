// Labels, and the pages of a list of sandboxes.
import { badInput, limitExceeded } from '#errors';
import { LABELS } from './limits.js';

/** Beside its characters. */
const LABEL_BYTES = 96;

export interface Label {
  readonly key: string;
  readonly value: string;
}

/** A sandbox's place in a list: oldest first, and then by id. */
export interface Position {
  readonly createdAt: string;
  readonly id: string;
}

export interface ListFilter {
  /** All of them must match. */
  readonly labels: readonly Label[];
  readonly first: number;
  readonly after: Position | undefined;
}

export function checkLabels(labels: readonly Label[]): Label[] {
  if (labels.length > LABELS.count) {
    throw limitExceeded(`labels may have ${LABELS.count} items, but has ${labels.length}.`);
  }
  return labels.map(({ key, value }, index) => {
    if (key === '') {
      throw badInput(`labels[${index}] has an empty key.`);
    }
    if (key.length > LABELS.keyLength || value.length > LABELS.valueLength) {
      throw limitExceeded(
        `labels[${index}] is too long. A key may have ${LABELS.keyLength} characters, and a value ${LABELS.valueLength}.`,
      );
    }
    return { key, value };
  });
}

/** For a sandbox's own labels, where a key has one value. */
export function checkOwnLabels(labels: readonly Label[]): Label[] {
  const checked = checkLabels(labels);
  const twice = checked.find(({ key }, at) => checked.findIndex((each) => each.key === key) < at);
  if (twice) {
    throw badInput(`labels has the key ${JSON.stringify(twice.key)} twice. Give each key once.`);
  }
  return checked;
}

/** About how much memory they take. */
export function weightOfLabels(labels: readonly Label[]): number {
  return labels.reduce(
    (sum, { key, value }) => sum + LABEL_BYTES + 2 * (key.length + value.length),
    0,
  );
}

export function hasLabels(own: readonly Label[], wanted: readonly Label[]): boolean {
  return wanted.every(({ key, value }) =>
    own.some((each) => each.key === key && each.value === value),
  );
}

export function comparePositions(one: Position, other: Position): number {
  const [a, b] = [one.createdAt + one.id, other.createdAt + other.id];
  return Number(a > b) - Number(a < b);
}

export function selectPage<Listed extends Position & { readonly labels: readonly Label[] }>(
  all: readonly Listed[],
  { labels, first, after }: ListFilter,
): Listed[] {
  return all
    .filter(
      (each) => hasLabels(each.labels, labels) && (!after || comparePositions(each, after) > 0),
    )
    .sort(comparePositions)
    .slice(0, first);
}

let latestMs = 0;

/** Later than the one before, so that lists keep the order of sandboxes that are made within a millisecond. */
export function nextCreationTime(): string {
  latestMs = Math.max(latestMs + 1, Date.now());
  return new Date(latestMs).toISOString();
}

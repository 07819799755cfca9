import type { OpenFile } from '../helper/peeker.js';

const ITEMS_LISTED = 5;

/** The first few, and how many more there are. */
export function listSome<T>(items: readonly T[], show: (item: T) => string): string {
  const more = items.length - ITEMS_LISTED;
  return `${items.slice(0, ITEMS_LISTED).map(show).join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}

export function listHolders(holders: readonly OpenFile[]): string {
  return (
    listSome(holders, ({ pid, fd }) => `process ${pid} (descriptor ${fd})`) ||
    'no process that can be seen'
  );
}

export function listProcesses(pids: readonly number[]): string {
  return listSome(pids, (pid) => `process ${pid}`);
}

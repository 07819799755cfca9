import { checkRange } from '#sandbox';
import type { Page } from '#store';

const PAGE_SIZES = { least: 1, most: 1000 };
const DEFAULT_PAGE_SIZE = 100;

interface PageArgs {
  readonly first: number | null;
  readonly after?: string | null;
}

export function pageOf({ first, after }: PageArgs): Page {
  return { first: checkRange('first', first ?? DEFAULT_PAGE_SIZE, PAGE_SIZES), after: after ?? '' };
}

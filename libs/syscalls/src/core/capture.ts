import { SHOWN_DATA_BYTES, SHOWN_ITEMS, SHOWN_PATH_BYTES } from './text.js';

/** Memory for the tracer to copy. */
export interface Capture {
  /** `exit` is any return, and `success` one without an errno. */
  readonly when: 'entry' | 'exit' | 'success';
  /**
   * Where the pointer is: in an argument, or inside what an earlier capture of the same call and the
   * same `when` copied, at `offset` and again every `stride` bytes (0: once). NULL pointers are
   * passed over, and end a list of strings.
   */
  readonly from:
    | { readonly argument: number }
    | { readonly parent: number; readonly offset: number; readonly stride: number };
  /** In bytes. A copy may be shorter, where memory ends. */
  readonly most: number;
  /** Left out: `most` bytes. A string stops after its NUL. */
  readonly length?: 'string' | { readonly argument: number | 'result'; readonly unit: number };
}

type When = Capture['when'];

/** One more than a trace line shows of each, so that the line can show that it was cut. */
export const DATA_BYTES = SHOWN_DATA_BYTES + 1;
export const LIST_ITEMS = SHOWN_ITEMS + 1;
export const STRING_BYTES = SHOWN_PATH_BYTES + 1;

/** It equals the most that the tracer copies in one piece. */
export const MAX_CAPTURE_BYTES = 4200;

export function fixedBytes(when: When, most: number, argument: number = 0): Capture {
  return { when, from: { argument }, most };
}

interface Counting {
  readonly unit?: number;
  /** Left out: what a line shows. */
  readonly most?: number;
  /** Where the pointer is. */
  readonly argument?: number;
}

/** As many units as the argument `count`, or the call's result, says. */
export function countedBytes(
  when: When,
  count: number | 'result',
  { unit = 1, most = unit === 1 ? DATA_BYTES : unit * LIST_ITEMS, argument = 0 }: Counting = {},
): Capture {
  return { when, from: { argument }, most, length: { argument: count, unit } };
}

export const C_STRING: Capture = { ...fixedBytes('entry', STRING_BYTES), length: 'string' };

/** Renumbers a parameter's captures for a call that has `arguments` and `captures` before it. */
export function shifted(capture: Capture, by: { arguments: number; captures: number }): Capture {
  const { from, length } = capture;
  const moved: Capture = {
    ...capture,
    from:
      'parent' in from
        ? { ...from, parent: from.parent + by.captures }
        : { argument: from.argument + by.arguments },
  };
  return typeof length === 'object' && length.argument !== 'result'
    ? { ...moved, length: { ...length, argument: length.argument + by.arguments } }
    : moved;
}

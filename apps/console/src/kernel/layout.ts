// Where each box of the drawing goes. Processes are stacked in order of pid. Each box of the next
// column then sits level with the mean of what points to it, and is pushed down if that place is taken.
// Descriptions of one thing are kept together, so the lines of the right half never cross.
import type { ProcessNode, Description, Model } from './model.js';
import type { Thing } from './things.js';

export const LINE = 15;
export const SLOT = 20;
export const HEAD = 39;

const TOP = 30;
const GAP = 8;
const GUTTER = 30;
const LEAST_WIDTH = 640;

export interface Column {
  readonly x: number;
  readonly width: number;
}

export interface Box<Item> extends Column {
  readonly item: Item;
  readonly y: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly columns: readonly [Column, Column, Column];
  readonly actors: readonly Box<ProcessNode>[];
  readonly descriptions: readonly Box<Description>[];
  readonly things: readonly Box<Thing>[];
}

export function middleOf({ y, height }: Box<unknown>): number {
  return y + height / 2;
}

function slotsTop({ notes }: ProcessNode): number {
  return HEAD + notes.length * LINE;
}

/** The middle of a descriptor's row. */
export function slotY({ item, y }: Box<ProcessNode>, index: number): number {
  return y + slotsTop(item) + (index + 0.5) * SLOT;
}

/** Infinite for none, so that what nothing points to comes last. */
function mean(values: readonly number[]): number {
  return values.length === 0 ? Infinity : values.reduce((sum, each) => sum + each) / values.length;
}

function stack<Item>(
  column: Column,
  items: readonly Item[],
  heightOf: (item: Item) => number,
  wantedMiddle: (item: Item) => number = () => Infinity,
): Box<Item>[] {
  let free = TOP;
  return items.map((item) => {
    const height = heightOf(item);
    const wanted = wantedMiddle(item) - height / 2;
    const y = Number.isFinite(wanted) ? Math.max(free, wanted) : free;
    free = y + height + GAP;
    return { ...column, item, y, height };
  });
}

function columnsFor(width: number): Layout['columns'] {
  const room = width - GUTTER * 2;
  const [first, second, third] = [room * 0.37, Math.min(room * 0.175, 170), room * 0.3];
  const between = room - first - second - third;
  return [
    { x: GUTTER, width: first },
    { x: GUTTER + first + between * 0.62, width: second },
    { x: width - GUTTER - third, width: third },
  ];
}

export function layOut(model: Model, available: number): Layout {
  const width = Math.min(Math.max(available, LEAST_WIDTH), 1100);
  const columns = columnsFor(width);

  const actors = stack(columns[0], model.actors, (actor) => {
    return slotsTop(actor) + actor.slots.length * SLOT + (actor.rest ? LINE : 0) + 3;
  });

  const rows = actors.flatMap((box) =>
    box.item.slots.map(({ description }, index) => ({ description, y: slotY(box, index) })),
  );
  const levels = new Map(
    model.descriptions.map((description) => {
      const pointing = rows.filter((row) => row.description === description.id);
      return [description, mean(pointing.map(({ y }) => y))];
    }),
  );
  const levelOf = (description: Description): number => levels.get(description) ?? 0;
  const descriptionsOf = ({ id }: Thing): Description[] =>
    model.descriptions.filter(({ thing }) => thing === id).sort((a, b) => levelOf(a) - levelOf(b));

  const waitersOn = ({ id }: Thing): number[] =>
    actors.filter(({ item }) => item.awaited.things.includes(id)).map(({ y }) => y + HEAD);

  const ordered = model.things
    .map((thing) => ({
      thing,
      level: mean([...descriptionsOf(thing).map(levelOf), ...waitersOn(thing)]),
    }))
    .sort((a, b) => a.level - b.level || 0)
    .map(({ thing }) => thing);

  const descriptions = stack(
    columns[1],
    ordered.flatMap(descriptionsOf),
    ({ detail }) => (detail ? 40 : 26),
    levelOf,
  );
  const things = stack(
    columns[2],
    ordered,
    ({ notes }) => HEAD + notes.length * LINE,
    (thing) => {
      const pointing = descriptions.filter(({ item }) => item.thing === thing.id);
      return mean([...pointing.map(middleOf), ...waitersOn(thing)]);
    },
  );

  const bottoms = [...actors, ...descriptions, ...things].map(({ y, height }) => y + height);
  return { width, height: Math.max(TOP, ...bottoms) + GAP, columns, actors, descriptions, things };
}

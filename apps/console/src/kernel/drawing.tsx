// The kernel's tables as boxes and lines. Pointing at a box dims all that it is not connected to.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { visible } from '../ui/words.js';
import { type Box, HEAD, type Layout, LINE, middleOf, SLOT, slotY } from './layout.js';
import type { ProcessNode, Description } from './model.js';
import type { Thing } from './things.js';

const HEADINGS = ['Processes and descriptors', 'Open file descriptions', 'Files, pipes, sockets'];

/** Of a character of the drawing's fixed-width font, a little generously. */
const CHARACTER = 6.7;
const PADDING = 10;

interface Line {
  readonly path: string;
  readonly kind: string;
  /** The keys of the boxes that highlight this line when they are pointed at. */
  readonly joins: readonly string[];
}

interface LabelProps {
  readonly box: Box<unknown>;
  readonly y: number;
  readonly text: string;
  readonly kind: string;
  readonly indent?: number;
  /** Pixels to leave free at the right. */
  readonly spare?: number;
}

/** SVG neither wraps nor clips text, so it is cut here. A path keeps its end. */
function Label({ box, y, text, kind, indent = 0, spare = 0 }: LabelProps): JSX.Element {
  const whole = visible(text);
  const room = Math.floor((box.width - PADDING * 2 - indent - spare) / CHARACTER);
  const cut = whole.startsWith('/') ? `…${whole.slice(1 - room)}` : `${whole.slice(0, room - 1)}…`;
  return (
    <text x={box.x + PADDING + indent} y={y} class={kind}>
      {whole.length > room && <title>{whole}</title>}
      {whole.length > room ? cut : whole}
    </text>
  );
}

function Frame({ box: { x, y, width, height } }: { box: Box<unknown> }): JSX.Element {
  return <rect class="frame" x={x} y={y} width={width} height={height} rx={7} />;
}

function Notes({ box }: { box: Box<ProcessNode | Thing> }): JSX.Element[] {
  return box.item.notes.map((note, index) => (
    <Label key={index} box={box} y={box.y + HEAD + 8 + index * LINE} text={note} kind="note" />
  ));
}

function ProcessBox({ box }: { box: Box<ProcessNode> }): JSX.Element {
  const { title, detail, state, slots, rest } = box.item;
  const right = box.x + box.width;
  return (
    <>
      <Frame box={box} />
      <Label box={box} y={box.y + 17} text={title} kind="title" spare={state.length * 7} />
      <text x={right - PADDING} y={box.y + 17} class="state">
        {state}
      </text>
      <Label box={box} y={box.y + 32} text={detail} kind="quiet" />
      <Notes box={box} />
      {slots.map(({ fd, label, isWaitedOn }, index) => {
        const y = slotY(box, index);
        return (
          <g key={fd} class={isWaitedOn ? 'slot waited' : 'slot'}>
            <rect
              x={box.x + 5}
              y={y - SLOT / 2 + 1}
              width={box.width - 10}
              height={SLOT - 2}
              rx={4}
            />
            <Label box={box} y={y + 4} text={String(fd)} kind="title" />
            <Label box={box} y={y + 4} text={label} kind="quiet" indent={34} />
            <circle cx={right} cy={y} r={3} />
          </g>
        );
      })}
      {rest && <Label box={box} y={box.y + box.height - 7} text={`+ ${rest}`} kind="quiet" />}
    </>
  );
}

function DescriptionBox({ box }: { box: Box<Description> }): JSX.Element {
  return (
    <>
      <Frame box={box} />
      <Label box={box} y={box.y + 17} text={box.item.access} kind="title" />
      {box.item.detail && <Label box={box} y={box.y + 32} text={box.item.detail} kind="quiet" />}
    </>
  );
}

function ThingBox({ box }: { box: Box<Thing> }): JSX.Element {
  return (
    <>
      <Frame box={box} />
      <Label box={box} y={box.y + 16} text={box.item.sort} kind="sort" />
      <Label box={box} y={box.y + 31} text={box.item.title} kind="title" />
      <Notes box={box} />
    </>
  );
}

function across(from: Box<unknown>, y: number, to: Box<unknown>): string {
  const [start, end] = [from.x + from.width, middleOf(to)];
  const half = (start + to.x) / 2;
  return `M${start} ${y}C${half} ${y} ${half} ${end} ${to.x} ${end}`;
}

/** Out into the margin and back, between two boxes of one column. */
function around(x: number, from: number, to: number, reach: number): string {
  return `M${x} ${from}C${x + reach} ${from} ${x + reach} ${to} ${x + Math.sign(reach) * 2} ${to}`;
}

function linesOf({ actors, descriptions, things }: Layout): Line[] {
  const thingWith = (id?: string): Box<Thing> | undefined =>
    things.find(({ item }) => item.id === id);

  const fromActors = actors.flatMap((box): Line[] => {
    const { pid, slots, awaited } = box.item;
    const self = `process ${pid}`;

    const opened = slots.flatMap((slot, index) => {
      const description = descriptions.find(({ item }) => item.id === slot.description);
      const thing = thingWith(description?.item.thing);
      if (!description || !thing) {
        return [];
      }
      return {
        path:
          across(box, slotY(box, index), description) +
          across(description, middleOf(description), thing),
        kind: slot.isWaitedOn ? 'waiting' : thing.item.kind,
        joins: [self, `description ${slot.description}`, thing.item.id],
      };
    });

    const needs = actors
      .filter(({ item }) => item.pid !== pid && awaited.pids.includes(item.pid))
      .map((waker) => ({
        path: around(box.x, box.y + HEAD + LINE + 2, waker.y + 14, -32),
        kind: 'waiting needs',
        joins: [self, `process ${waker.item.pid}`],
      }));

    const direct = things
      .filter(({ item }) => awaited.things.includes(item.id))
      .map((object) => ({
        path: across(box, box.y + HEAD + 2, object),
        kind: 'waiting needs',
        joins: [self, object.item.id],
      }));
    return [...opened, ...needs, ...direct];
  });

  const connections = things.flatMap((box) => {
    const peer = thingWith(box.item.peer);
    if (!peer || peer.y <= box.y) {
      return [];
    }
    const path = around(box.x + box.width, middleOf(box), middleOf(peer), 30);
    return { path, kind: 'socket', joins: [box.item.id, peer.item.id] };
  });

  // Waits are drawn last, over the lines that they share.
  const isWait = ({ kind }: Line): number => Number(kind.startsWith('waiting'));
  return [...fromActors, ...connections].sort((a, b) => isWait(a) - isWait(b));
}

export function Drawing({ layout }: { layout: Layout }): JSX.Element {
  const [pointed, setPointed] = useState<string>();
  const lines = linesOf(layout);
  const lit = lines.filter(({ joins }) => pointed !== undefined && joins.includes(pointed));
  const dimming = (isLit: boolean): string => (lit.length > 0 && !isLit ? 'dim' : '');

  const node = (key: string, kind: string, content: JSX.Element): JSX.Element => (
    <g
      key={key}
      class={`node ${kind} ${dimming(lit.some(({ joins }) => joins.includes(key)))}`}
      onPointerEnter={() => setPointed(key)}
      onPointerLeave={() => setPointed(undefined)}
    >
      {content}
    </g>
  );
  const kindOf = (id: string): string =>
    layout.things.find(({ item }) => item.id === id)?.item.kind ?? '';

  return (
    <svg
      class="drawing"
      width={layout.width}
      viewBox={`0 0 ${layout.width} ${layout.height}`}
      role="img"
      aria-label="Processes, their descriptors and what those lead to. The Text view says the same in words."
    >
      <marker
        id="arrow"
        viewBox="0 0 8 8"
        refX={7}
        refY={4}
        markerWidth={5}
        markerHeight={5}
        orient="auto"
      >
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {layout.columns.map(({ x, width }, index) => (
        <text key={index} x={x + width / 2} y={18} class="heading">
          {HEADINGS[index]}
        </text>
      ))}
      {lines.map((line, index) => (
        <path
          key={index}
          d={line.path}
          class={`line ${line.kind} ${dimming(lit.includes(line))}`}
        />
      ))}
      {layout.actors.map((box) =>
        node(`process ${box.item.pid}`, `actor ${box.item.state}`, <ProcessBox box={box} />),
      )}
      {layout.descriptions.map((box) =>
        node(
          `description ${box.item.id}`,
          `description ${kindOf(box.item.thing)}`,
          <DescriptionBox box={box} />,
        ),
      )}
      {layout.things.map((box) =>
        node(box.item.id, `thing ${box.item.kind}`, <ThingBox box={box} />),
      )}
    </svg>
  );
}

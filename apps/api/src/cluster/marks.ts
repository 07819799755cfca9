// How a node knows that a request comes from another. The mark is a header, signed with the cluster's
// secret, that names its target and has a number. The target takes each number once, and its own id
// is new at every start, so a mark that was overheard is worth nothing and no clocks need agree.
//
// A mark gives no rights. It says only that the request has been counted, and must go no further.
import { createHmac, timingSafeEqual } from 'node:crypto';

export const MARK_HEADER = 'callbox-peer';

/** On every answer to a good mark, with the id of the node that answers. */
export const NODE_HEADER = 'callbox-node';

/** A request is refused if this many later ones from the same node overtake it. */
const WINDOW = 16_384;

/** What the node that a client reached knows of its request. */
export interface Entry {
  /** Its id, so that one id finds it in the logs of both nodes. */
  readonly request?: string | undefined;
  /** The port of that node. */
  readonly port?: number;
  /** The Host header of a visit to a preview. */
  readonly host?: string | undefined;
}

export interface Mark extends Entry {
  readonly from: string;
  readonly to: string;
  readonly number: number;
}

export class Marks {
  private readonly key: Buffer;
  private readonly written = new Map<string, number>();
  /** By sender: the latest number that has fallen into each slot. */
  private readonly seen = new Map<string, Float64Array>();

  constructor(secret: Buffer) {
    this.key = createHmac('sha256', secret).update('marks, version 1').digest();
  }

  write(from: string, to: string, entry: Entry = {}): string {
    const number = (this.written.get(to) ?? 0) + 1;
    this.written.set(to, number);
    const mark: Mark = { ...entry, from, to, number };
    const text = Buffer.from(JSON.stringify(mark)).toString('base64url');
    return `${text}.${this.sign(text)}`;
  }

  /** "misdirected" is also for what this cluster did not write. */
  read(header: string, self: string): Mark | 'misdirected' | 'repeated' {
    const [text = '', signature = ''] = header.split('.', 2);
    const [given, expected] = [Buffer.from(signature), Buffer.from(this.sign(text))];
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
      return 'misdirected';
    }
    const mark = JSON.parse(Buffer.from(text, 'base64url').toString()) as Mark;
    if (mark.to !== self) {
      return 'misdirected';
    }

    const slots = this.seen.get(mark.from) ?? new Float64Array(WINDOW);
    this.seen.set(mark.from, slots);
    if ((slots[mark.number % WINDOW] ?? 0) >= mark.number) {
      return 'repeated';
    }
    slots[mark.number % WINDOW] = mark.number;
    return mark;
  }

  private sign(text: string): string {
    return createHmac('sha256', this.key).update(text).digest('base64url');
  }
}

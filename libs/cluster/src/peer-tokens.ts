// How a node knows that a request comes from another node. A peer token is a header, signed with the
// cluster's secret, that names the target node and has a serial number. The target accepts each number
// once, and has a new id at every start, so an overheard token is useless and no clocks need agree.
//
// A peer token gives no rights. It says only that the request has already been counted against the
// limits, and must not be forwarded again.
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

export const PEER_TOKEN_HEADER = 'callbox-peer';

/** On every answer to a valid peer token, with the id of the node that answers. */
export const NODE_HEADER = 'callbox-node';

const CONFLICT = 409;
export const MISDIRECTED = 421;

declare module 'http' {
  interface IncomingMessage {
    /** Only on a request from another node. */
    peerToken?: PeerToken;
    /** The status to refuse the request with, if its peer token is not valid. */
    peerRejection?: number;
  }
}

/** A request is refused if this many later ones from the same node overtake it. */
const WINDOW = 16_384;

/** What the node that a client reached knows of its request. */
export interface EntryPoint {
  /** The request's id, so that the logs of both nodes use the same one. */
  readonly request?: string | undefined;
  /** The port of that node. */
  readonly port?: number;
  /** The Host header of a preview request. */
  readonly host?: string | undefined;
}

export interface PeerToken extends EntryPoint {
  readonly from: string;
  readonly to: string;
  readonly number: number;
}

export class PeerTokens {
  private readonly key: Buffer;
  private readonly written = new Map<string, number>();
  /** By sender: the latest number that has fallen into each slot. */
  private readonly seen = new Map<string, Float64Array>();

  constructor(secret: Buffer) {
    // This label is part of the protocol between nodes, and must not change.
    this.key = createHmac('sha256', secret).update('marks, version 1').digest();
  }

  write(from: string, to: string, entry: EntryPoint = {}): string {
    const number = (this.written.get(to) ?? 0) + 1;
    this.written.set(to, number);
    const token: PeerToken = { ...entry, from, to, number };
    const text = Buffer.from(JSON.stringify(token)).toString('base64url');
    return `${text}.${this.sign(text)}`;
  }

  /** Verifies a token. One that is for another node, or is badly signed, is "misdirected". */
  read(header: string, self: string): PeerToken | 'misdirected' | 'repeated' {
    const [text = '', signature = ''] = header.split('.', 2);
    const [given, expected] = [Buffer.from(signature), Buffer.from(this.sign(text))];
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
      return 'misdirected';
    }
    const token = JSON.parse(Buffer.from(text, 'base64url').toString()) as PeerToken;
    if (token.to !== self) {
      return 'misdirected';
    }

    const slots = this.seen.get(token.from) ?? new Float64Array(WINDOW);
    this.seen.set(token.from, slots);
    if ((slots[token.number % WINDOW] ?? 0) >= token.number) {
      return 'repeated';
    }
    slots[token.number % WINDOW] = token.number;
    return token;
  }

  /** Sets `peerToken` or `peerRejection`, and gives a forwarded preview request its own Host back. */
  authenticate(request: IncomingMessage, self: string): void {
    const header = request.headers[PEER_TOKEN_HEADER];
    const token = header === undefined ? undefined : this.read(String(header), self);
    if (typeof token === 'string') {
      request.peerRejection = token === 'repeated' ? CONFLICT : MISDIRECTED;
    } else if (token) {
      request.peerToken = token;
      request.headers.host = token.host ?? request.headers.host;
    }
  }

  private sign(text: string): string {
    return createHmac('sha256', this.key).update(text).digest('base64url');
  }
}

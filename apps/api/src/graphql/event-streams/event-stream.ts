import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import type { CallboxError } from '#errors';
import { onReplyEnd } from '../../http/scope.js';
import { jsonPieces, RawJson } from '../../json/write-json.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { toGraphQL } from '../errors.js';
import { KEEP_ALIVE_MS, type MessageSink, Outbox } from '../outbox.js';

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store, no-transform',
  // For an nginx that has not been told to stream.
  'x-accel-buffering': 'no',
};

const COMMENT = ':\n\n';
/** Without the empty data, a browser's EventSource would drop the event. */
const COMPLETE = 'event: complete\ndata:\n\n';

/** Compact JSON has no line break, so it fits one data line. */
function* nextEvent(result: object): Generator<string | Buffer> {
  yield 'event: next\ndata: ';
  yield* jsonPieces(result);
  yield '\n\n';
}

/** Sends the response's head with its first bytes. */
function sinkOf(reply: FastifyReply): MessageSink {
  const { raw, request } = reply;
  const { socket } = request.raw;
  const isOpen = (): boolean => !socket.destroyed && !raw.writableEnded;
  // Node may never call back a write to a connection that closes.
  let onLatestSent: (() => void) | undefined;
  onReplyEnd(reply, () => onLatestSent?.());

  return {
    isOpen,
    terminate: () => socket.destroy(),
    write(chunk, _isLast, onSent) {
      if (!isOpen()) {
        onSent();
        return;
      }
      if (!raw.headersSent) {
        raw.writeHead(200, { ...(reply.getHeaders() as OutgoingHttpHeaders), ...HEADERS });
      }
      onLatestSent = onSent;
      raw.write(chunk, onSent);
    },
  };
}

/** One response of server-sent events. It takes the reply over from Fastify. */
export class EventStream {
  private readonly outbox: Outbox;
  private readonly keepAlive = setInterval(() => void this.comment(), KEEP_ALIVE_MS);
  private hasEnded = false;

  constructor(
    private readonly reply: FastifyReply,
    private readonly scope: RequestScope,
  ) {
    this.outbox = new Outbox(sinkOf(reply.hijack()));
    onReplyEnd(reply, () => clearInterval(this.keepAlive));
  }

  /** Clients ignore it. It brings the response's head, and keeps proxies from taking it for idle. */
  async comment(): Promise<void> {
    if (!this.hasEnded) {
      await this.outbox.send(COMMENT);
    }
  }

  async next(result: object): Promise<void> {
    if (!this.hasEnded) {
      await this.outbox.sendResult(this.scope, new RawJson(nextEvent(result)));
    }
  }

  complete(): void {
    this.end(COMPLETE);
  }

  /** Ends with no `complete`, which tells a client to subscribe again. */
  interrupt(): void {
    this.end(COMMENT);
    this.scope.abandon();
  }

  /** The rest of an event that is on its way is no longer the client's to read. */
  cutOff(reason: CallboxError): void {
    if (this.outbox.isInMessage) {
      this.reply.request.raw.socket.destroy();
    }
    this.end([...nextEvent({ errors: [toGraphQL(reason)] }), COMPLETE].join(''));
  }

  private end(text: string): void {
    if (!this.hasEnded) {
      this.hasEnded = true;
      void this.outbox.send(text).then(() => this.reply.raw.end());
    }
  }
}

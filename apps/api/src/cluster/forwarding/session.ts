// A session is one node's part in an operation that several share: a WebSocket on which the node that
// the client reached sends the operation, and then instructions, each of which has one reply. It has one
// scope on that node, so sandboxes that it makes live and die as those of any request do.
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { type Failure, type Node, PeerError, type Router } from '#cluster';
import { CallboxError } from '#errors';
import { afterRunning, SocketMeter } from '#memory';
import type { Position } from '#sandbox';
import type { Payload } from '../../graphql/operation.js';
import { jsonPieces, RawJson } from '../../json/write-json.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { asJson } from './plan.js';
import { cutOffIfRevoked } from './revocation.js';
import type { Outcome } from './step-runner.js';

/** The number is the protocol's version. */
export const SESSION_PATH = '/cluster/session/1';

export type Instruction =
  /** A creation is declined by a node that has no room for it now. */
  | {
      readonly run: string;
      readonly current?: string | undefined;
      readonly isCreation: boolean;
      /** For a list: where it goes on from. */
      readonly after?: Position | undefined;
    }
  /** Asks when a sandbox was made. */
  | { readonly locate: string }
  /** No more will run. From here on, the end of the socket means that the client has its answer. */
  | { readonly finish: true }
  /** The client has left without its answer. This one has no reply. */
  | { readonly abandon: true };

export interface Reply {
  readonly outcome?: Outcome;
  readonly createdAt?: string | undefined;
  readonly current?: string | undefined;
  /** The session has ended, with an error to pass on to the client. */
  readonly failure?: Failure;
}

/** What follows the field's value in a reply, whose outcome and data come last. */
const AFTER_VALUE = '}}}';
const [COMMA] = Buffer.from(',');

/** Line breaks, which JSON allows between values, mark a large value and each item of a list to be merged. */
export function* marked(value: unknown, isMerged: boolean): Generator<string | Buffer> {
  yield '\n';
  if (!isMerged || !Array.isArray(value)) {
    yield* jsonPieces(value);
    return;
  }
  yield '[';
  for (const [index, item] of value.entries()) {
    yield index === 0 ? '\n' : ',\n';
    yield* jsonPieces(item);
  }
  yield '\n]';
}

/** What `marked` wrote, to be passed on unparsed. */
function unmarked(json: Buffer): RawJson | RawJson[] {
  const items = [];
  let start = json.indexOf('\n') + 1;
  if (start === 0) {
    return new RawJson([json]);
  }
  for (let end; (end = json.indexOf('\n', start)) >= 0; start = end + 1) {
    items.push(new RawJson([json.subarray(start, json[end - 1] === COMMA ? end - 1 : end)]));
  }
  return items;
}

function parseReply(message: Buffer): Reply {
  const at = message.indexOf('\n');
  if (at < 0) {
    return JSON.parse(message.toString()) as Reply;
  }
  const reply = JSON.parse(`${message.toString('utf8', 0, at)}null${AFTER_VALUE}`) as Reply;
  const data = reply.outcome?.data as Record<string, unknown>;
  data[Object.keys(data)[0] ?? ''] = unmarked(message.subarray(at + 1, -AFTER_VALUE.length));
  return reply;
}

export class Session {
  private waiter: ((reply: Reply | Error) => void) | undefined;
  private ending: Error | undefined;
  private mayHaveMade = false;
  private replyBytes = 0;

  private constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly scope: RequestScope,
  ) {
    const meter = new SocketMeter(stream, (error) => {
      this.ending ??= afterRunning(error);
      socket.terminate();
    });
    meter.memory = scope.memory;
    socket.on('message', (data: Buffer) => {
      scope.memory.shrink(meter.take());
      this.replyBytes = data.length;
      const reply = parseReply(data);
      if (reply.failure) {
        const { code, message, details } = reply.failure;
        this.ending ??= new CallboxError(code, message, details);
        cutOffIfRevoked(scope, this.ending);
      }
      this.waiter?.(this.ending ?? reply);
    });
    socket.on('close', () => {
      this.ending ??= new PeerError('the connection closed');
      this.waiter?.(this.ending);
    });
    scope.whenOver((isAnswered) => {
      if (!isAnswered) {
        socket.send(JSON.stringify({ abandon: true } satisfies Instruction));
      }
      socket.close();
    });
  }

  /** If this fails, nothing has run on that node. */
  static async open(
    router: Router,
    node: Node,
    scope: RequestScope,
    { query, operationName, variables }: Payload,
  ): Promise<Session> {
    const text = asJson({ query, operationName, variables });
    const session = await router.peers.connect(
      node,
      { path: SESSION_PATH, ...router.credentialsOf(scope) },
      (socket, stream) => new Session(socket, stream, scope),
    );
    await session.exchange(text);
    return session;
  }

  async run(instruction: Extract<Instruction, { run: string }>): Promise<Reply> {
    const reply = await this.exchange(JSON.stringify(instruction));
    this.mayHaveMade ||= instruction.isCreation && reply.outcome !== undefined;
    await this.scope.size.spend(this.replyBytes);
    return reply;
  }

  async locate(id: string): Promise<string | undefined> {
    return (await this.exchange(JSON.stringify({ locate: id } satisfies Instruction))).createdAt;
  }

  /** Call before answering the client, so that its throwaways are gone by its next request. */
  async finish(): Promise<void> {
    if (this.mayHaveMade) {
      await this.exchange(JSON.stringify({ finish: true } satisfies Instruction)).catch(
        () => undefined,
      );
    }
  }

  private exchange(text: string): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.waiter = (reply) => (reply instanceof Error ? reject(reply) : resolve(reply));
      if (this.ending) {
        reject(this.ending);
      } else {
        this.socket.send(text);
      }
    });
  }
}

// A session is one node's part in an operation that several share: a WebSocket on which the node that
// the client reached sends the operation, and then instructions, each of which has one reply. It has one
// scope on that node, so sandboxes that it makes live and die as those of any request do.
import type { WebSocket } from 'ws';
import { type Failure, type Node, PeerError, type Router } from '#cluster';
import { CallboxError } from '#errors';
import type { Position } from '#sandbox';
import type { Payload } from '../../graphql/operation.js';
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
  /** Counted towards the response's limit. */
  readonly spentBytes?: number;
  /** The session has ended, with an error to pass on to the client. */
  readonly failure?: Failure;
}

export class Session {
  private waiter: ((reply: Reply | Error) => void) | undefined;
  private ending: Error | undefined;
  private mayHaveMade = false;

  private constructor(
    private readonly socket: WebSocket,
    scope: RequestScope,
  ) {
    socket.on('message', (data: Buffer) => {
      const reply = JSON.parse(data.toString()) as Reply;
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
      (socket) => new Session(socket, scope),
    );
    await session.exchange(text);
    return session;
  }

  async run(instruction: Extract<Instruction, { run: string }>): Promise<Reply> {
    const reply = await this.exchange(JSON.stringify(instruction));
    this.mayHaveMade ||= instruction.isCreation && reply.outcome !== undefined;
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

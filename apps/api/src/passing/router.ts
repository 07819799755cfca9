// Says which node an id belongs to, and what became of a node that did not answer.
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError } from '#errors';
import { type Directory, isAlive, type Node } from '../cluster/directory.js';
import type { Placement } from '../cluster/placement.js';
import type { Message, Peers } from '../cluster/peers.js';
import { PassedError } from '../graphql/errors.js';
import type { RequestScope } from '../graphql/request-scope.js';
import type { PreviewOrigins } from '../previews/origins.js';
import { Absent } from './absent.js';
import type { ServedLine } from './line-server.js';
import { Lines } from './lines.js';

/** A sandbox's id, one that begins with a sandbox's, or a preview's secret. */
const ID = /^([\da-f]{8})[\da-f]{16,32}(\.|$)/;

const VERDICT_MS = 15_000;
const PROBE_MS = 1000;
const LOOK_MS = 100;

/** The owner may be first to see that a key is revoked. The client is then treated as if this node had. */
export function cutOffIfUnwelcome(scope: RequestScope, error: unknown): void {
  const { code } =
    error instanceof PassedError ? (error.formatted.extensions ?? {}) : (error as CallboxError);
  if (code === 'UNAUTHENTICATED') {
    scope.cutOff(new CallboxError(code, (error as Error).message));
  }
}

export class Router {
  readonly absent = new Absent(this);
  /** Connections that other nodes have upgraded, with the id of each one's node. */
  readonly upgraded = new Map<Socket, string>();
  readonly lines: Lines;
  /** Those that other nodes have opened to this one. */
  readonly servedLines = new Set<ServedLine>();
  private isClosed = false;

  constructor(
    readonly directory: Directory,
    readonly peers: Peers,
    private readonly placement: Placement,
    private readonly origins: PreviewOrigins,
  ) {
    this.lines = new Lines(peers, () => ({ port: origins.port }));
    directory.on('lost', (node) => this.lines.forget(node));
    // A node that is frozen or cut off would never close them.
    directory.on('lost', ({ id }) =>
      this.upgraded.forEach((from, socket) => from === id && socket.destroy()),
    );
  }

  /** For a server that is stopping, which they would hold up. */
  closeIdle(): void {
    this.servedLines.forEach(({ isBusy, socket }) => isBusy || socket.close());
  }

  close(): void {
    this.isClosed = true;
    this.peers.close();
    this.upgraded.forEach((_from, socket) => socket.destroy());
  }

  /** Of the other node that the id belongs to. Undefined if it is this node's, or nobody's. */
  stateOf(id: string): Node['state'] | undefined {
    return this.nodeOf(id)?.state;
  }

  /** As it is now. A node that the directory has dropped is long gone. */
  stateOfNode({ id }: Node): Node['state'] {
    return this.directory.find(id)?.state ?? 'lost';
  }

  /** The other node to pass to, if it is alive. */
  ownerOf(id: string): Node | undefined {
    const node = this.nodeOf(id);
    return isAlive(node?.state) ? node : undefined;
  }

  /** Whether it could be that of a node which has only just started. */
  isUnknown(id: string): boolean {
    const nodeId = this.otherNodeIn(id);
    return nodeId !== undefined && !this.directory.find(nodeId);
  }

  async learnOf(id: string): Promise<void> {
    await this.directory.resolve(this.otherNodeIn(id) ?? '');
  }

  async findOwner(id: string): Promise<Node | undefined> {
    if (this.isUnknown(id)) {
      await this.learnOf(id);
    }
    return this.ownerOf(id);
  }

  /** With those that have only just started. */
  async everyOther(): Promise<Node[]> {
    await this.directory.catchUp();
    return this.directory.others();
  }

  /** The other node that should make the next sandbox. Undefined if this one should. */
  placeFor(scope: RequestScope, declined?: ReadonlySet<string>): Node | undefined {
    const node = this.placement.choose(scope.tenant, declined);
    return node.id === this.directory.self.id ? undefined : node;
  }

  hasRoomFor(scope: RequestScope): boolean {
    return this.placement.hasRoom(scope.tenant);
  }

  /** What a request that is passed on takes with it. */
  credentialsOf({
    access,
    requestId,
    signal,
  }: RequestScope): Required<Pick<Message, 'headers' | 'entry' | 'signal'>> {
    return {
      headers: ['Authorization', `Bearer ${access.bearer}`],
      entry: { request: requestId, port: this.origins.port },
      signal,
    };
  }

  /**
   * After a failure to pass something on: waits until the node is known to be gone or answers again,
   * so that the client is told which. Throws if the failure was not the connection's.
   */
  async settle(node: Node, error: unknown, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (error instanceof CallboxError) {
      throw error;
    }
    const deadline = performance.now() + VERDICT_MS;
    while (!this.isClosed && isAlive(this.stateOfNode(node)) && performance.now() < deadline) {
      const answer = await this.peers.probe(node, PROBE_MS);
      if (answer === 'alive') {
        return;
      }
      if (answer === 'gone' && this.peers.hasReached(node)) {
        this.directory.presumeLost(node.id);
      }
      await sleep(LOOK_MS);
      signal.throwIfAborted();
    }
  }

  private otherNodeIn(id: string): string | undefined {
    return id.startsWith(this.directory.self.id) ? undefined : ID.exec(id)?.[1];
  }

  private nodeOf(id: string): Node | undefined {
    const nodeId = this.otherNodeIn(id);
    return nodeId === undefined ? undefined : this.directory.find(nodeId);
  }
}

// Says which node an id belongs to, and what became of a node that did not answer.
import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError } from '#errors';
import { handleIn, type Tenant } from '#sandbox';
import { type Directory, isAlive, type Node } from './directory.js';
import { Homes, type HomeSource } from './homes.js';
import { PeerConnections } from './peer-connections.js';
import { type Message, PeerError, type Peers } from './peers.js';
import type { Placement } from './placement.js';
import { RemoteSandboxes } from './remote-sandboxes.js';

/** A sandbox's id, one that begins with a sandbox's, or a preview's secret. */
const ID = /^([\da-f]{8})[\da-f]{16,32}(\.|$)/;

const SETTLE_MS = 15_000;
const PROBE_MS = 1000;
const POLL_MS = 100;

/** A client's request, as far as another node needs to know it. */
interface ClientRequest {
  readonly access: { readonly bearer: string };
  readonly requestId: string;
  readonly signal: AbortSignal;
}

export class Router {
  /** The port that this node listens on, for the preview addresses that other nodes give its clients. */
  port = 0;
  readonly remote = new RemoteSandboxes((id) => this.stateOf(id));
  readonly connections: PeerConnections;
  isClosed = false;
  private readonly homes: Homes;

  constructor(
    readonly directory: Directory,
    readonly peers: Peers,
    readonly placement: Placement,
    source: HomeSource,
  ) {
    this.homes = new Homes(directory, source);
    this.connections = new PeerConnections(peers, () => ({ port: this.port }));
    directory.on('lost', (node) => this.connections.forget(node));
  }

  close(): void {
    this.isClosed = true;
    this.peers.close();
  }

  /** The state of the other node that owns the id. Undefined if it is this node's, or nobody's. */
  stateOf(id: string): Node['state'] | undefined {
    // A persistent sandbox does not end with its node.
    return handleIn(id) ? undefined : this.nodeOf(id)?.state;
  }

  /** The node's current state. One that the directory has forgotten counts as lost. */
  stateOfNode({ id }: Node): Node['state'] {
    return this.directory.find(id)?.state ?? 'lost';
  }

  /** The other node to forward to, if it is alive. */
  ownerOf(id: string): Node | undefined {
    const node = this.nodeOf(id);
    return isAlive(node?.state) ? node : undefined;
  }

  /** Whether the id names a node that is not in the directory, perhaps one that has just started. */
  isUnknown(id: string): boolean {
    const handle = handleIn(id);
    if (handle) {
      return !this.homes.isFresh(handle);
    }
    const nodeId = this.otherNodeIn(id);
    return nodeId !== undefined && !this.directory.find(nodeId);
  }

  async learnOf(id: string): Promise<void> {
    const handle = handleIn(id);
    await (handle ? this.homes.learn(handle) : this.directory.resolve(this.otherNodeIn(id) ?? ''));
  }

  async findOwner(id: string): Promise<Node | undefined> {
    if (this.isUnknown(id)) {
      await this.learnOf(id);
    }
    return this.ownerOf(id);
  }

  /** The other living nodes, including any that have only just started. */
  async everyOther(): Promise<Node[]> {
    await this.directory.catchUp();
    return this.directory.others();
  }

  /** The other node that should make the next sandbox. Undefined if this one should. */
  placeFor(tenant: Tenant, declined?: ReadonlySet<string>): Node | undefined {
    const node = this.placement.choose(tenant, declined);
    return node.id === this.directory.self.id ? undefined : node;
  }

  /** The client's credentials and request id, to send with a forwarded request. */
  credentialsOf({
    access,
    requestId,
    signal,
  }: ClientRequest): Required<Pick<Message, 'headers' | 'entry' | 'signal'>> {
    return {
      headers: ['Authorization', `Bearer ${access.bearer}`],
      entry: { request: requestId, port: this.port },
      signal,
    };
  }

  /**
   * After a failure to forward something: waits until the node is known to be gone or answers again,
   * so that the client is told which. Throws if the failure was not the connection's.
   */
  async settle(node: Node, error: unknown, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (error instanceof CallboxError) {
      throw error;
    }
    if (!(error instanceof PeerError && error.isGone)) {
      this.remote.noteUnanswered(signal);
    }
    const deadline = performance.now() + SETTLE_MS;
    while (!this.isClosed && isAlive(this.stateOfNode(node)) && performance.now() < deadline) {
      const answer = await this.peers.probe(node, PROBE_MS);
      if (answer === 'alive') {
        return;
      }
      if (answer === 'gone' && this.peers.hasReached(node)) {
        this.directory.presumeLost(node.id);
      }
      await sleep(POLL_MS);
      signal.throwIfAborted();
    }
  }

  private otherNodeIn(id: string): string | undefined {
    const handle = handleIn(id);
    const nodeId = handle ? this.homes.nodeOf(handle) : ID.exec(id)?.[1];
    return nodeId === this.directory.self.id ? undefined : nodeId;
  }

  private nodeOf(id: string): Node | undefined {
    const nodeId = this.otherNodeIn(id);
    return nodeId === undefined ? undefined : this.directory.find(nodeId);
  }
}

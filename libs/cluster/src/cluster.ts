// This server as a node: it joins, reports every second, and leaves. With each report it reads the
// others', which is all that nodes know of each other. `Membership` says who is one.
//
// A node that finds itself declared lost cannot go on, since clients have been told that its
// sandboxes are gone. It refuses requests and exits, and its supervisor starts a new one.
import { createHmac } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { coalesce } from '#async';
import { CallboxError } from '#errors';
import type { Sandboxes } from '#sandbox';
import { Membership, type NodeRecord, type NodeReport, type Nodes, REPORT_MS } from '#store';
import { Directory, ENDED_KEPT_MS, MAX_ENDED_KEPT } from './directory.js';
import { ClusterLedger } from './ledger.js';
import { Peers } from './peers.js';
import { type RatedTenant, RequestRates } from './request-rates.js';

const SWEEP_MS = 3_600_000;
const PREDECESSOR_POLL_MS = 200;
const PROBE_MS = 3000;
/** A pause shorter than this is too short for the others to declare this node lost. */
const STALL_MS = 2500;
/** How long a node that is leaving, or has just stalled, waits for the database. */
const DATABASE_WAIT_MS = 2000;

interface ClusterOptions {
  readonly nodes: Nodes;
  /** The tenants by name. The caller keeps the map up to date. */
  readonly tenants: ReadonlyMap<string, RatedTenant>;
  /** The administrator's key. */
  readonly key: string;
  readonly log: Logger;
}

function withinDatabaseWait(work: Promise<void>): Promise<void> {
  return Promise.race([work, sleep(DATABASE_WAIT_MS, undefined, { ref: false })]);
}

export class Cluster extends EventEmitter<{ expelled: [] }> {
  readonly directory: Directory;
  readonly peers: Peers;
  readonly ledger: ClusterLedger;
  /** Pending while this node joins. Until then, other nodes could not find its sandboxes. */
  joining: Promise<void> | undefined;

  private readonly rates: RequestRates;
  private readonly keyCheck: string;
  private readonly renew = coalesce(() => this.renewOnce());
  /** Set once this node has joined. */
  private sandboxes: Sandboxes | undefined;
  private timers: NodeJS.Timeout[] = [];
  private tickedAt = Infinity;
  private renewedAt = -Infinity;
  private stallCheck: Promise<void> | undefined;

  static async open(databaseUrl: string, options: ClusterOptions): Promise<Cluster> {
    const membership = await Membership.open(databaseUrl, options.log.child({ for: 'membership' }));
    return new Cluster(membership, await options.nodes.secret(), options);
  }

  private constructor(
    private readonly membership: Membership,
    secret: Buffer,
    private readonly options: ClusterOptions,
  ) {
    super();
    const { nodes, tenants, key, log } = options;
    const directory = (this.directory = new Directory(membership, secret));
    this.peers = new Peers(directory);
    this.ledger = new ClusterLedger(nodes, directory);
    this.rates = new RequestRates(tenants);
    this.keyCheck = createHmac('sha256', secret).update(`key ${key}`).digest('hex');
    directory.on('lost', ({ id, url }) => log.warn({ node: id, url }, 'node lost'));
  }

  get report(): NodeReport {
    const { sandboxes, keyCheck, rates } = this;
    const figures = { free: sandboxes?.free ?? 0, sandboxes: sandboxes?.taken ?? 0 };
    return { ...this.directory.self, ...figures, keyCheck, admitted: rates.admitted };
  }

  /** Once the server listens. */
  join(url: string, sandboxes: Sandboxes): Promise<void> {
    this.joining = this.enter(url, sandboxes).finally(() => (this.joining = undefined));
    return this.joining;
  }

  private async enter(url: string, sandboxes: Sandboxes): Promise<void> {
    const { directory, peers } = this;
    const { nodes, log } = this.options;
    directory.self.url = url;
    await this.waitOutPredecessors();
    if ((await peers.probe(directory.self, PROBE_MS)) !== 'alive') {
      log.error({ url }, 'CALLBOX_NODE_URL does not lead to this server: others cannot reach it');
    }

    this.sandboxes = sandboxes;
    await this.renew();
    const sweep = (): void =>
      void nodes.sweep(ENDED_KEPT_MS, MAX_ENDED_KEPT).catch(() => undefined);
    this.tickedAt = performance.now();
    this.timers = [setInterval(() => this.tick(), REPORT_MS), setInterval(sweep, SWEEP_MS)];
    sweep();

    directory.on('found', (node) => void this.greet(node));
    await Promise.all(directory.others().map((node) => this.greet(node)));
    log.info({ node: directory.self.id, url }, 'joined the cluster');
  }

  /** If this process has been paused, checks with the database that it is still a member. */
  checkAfterStall(): Promise<void> | undefined {
    if (performance.now() - this.tickedAt > STALL_MS) {
      this.tickedAt = performance.now();
      // The first try may meet a session that has ended meanwhile.
      this.stallCheck = withinDatabaseWait(this.renew().then(this.renew)).finally(
        () => (this.stallCheck = undefined),
      );
    }
    return this.stallCheck;
  }

  /** Resolves with whether the database recorded the new state. */
  async announce(state: 'draining' | 'stopped'): Promise<boolean> {
    const { self } = this.directory;
    const began = performance.now();
    if (state === 'stopped') {
      this.timers.forEach(clearInterval);
      this.tickedAt = Infinity;
    }
    if (self.state !== 'lost' && self.state !== 'stopped') {
      self.state = state;
      await withinDatabaseWait(this.renew());
    }
    return this.renewedAt > began && !this.directory.isDatabaseUnavailable;
  }

  close(): Promise<void> {
    return this.membership.close();
  }

  /**
   * Another node may have this one's URL. If its lock is released, it was this server before a restart.
   * If it goes on reporting, two running servers were given one URL.
   */
  private async waitOutPredecessors(): Promise<void> {
    const { directory } = this;
    const { url } = directory.self;
    await directory.refresh();

    for (const { id, renewedAt } of directory.others().filter((node) => node.url === url)) {
      for (let other; (other = directory.others().find((node) => node.id === id));) {
        if (other.renewedAt !== renewedAt) {
          throw new CallboxError(
            'UNAVAILABLE',
            `The node ${id} is running, and has the URL ${url} too. Give each server a CALLBOX_NODE_URL of its own, at which the others reach it.`,
          );
        }
        await (other.hasLock ? sleep(PREDECESSOR_POLL_MS) : this.membership.recordLoss(id));
        await directory.refresh();
      }
    }
  }

  /** This is how the others hear of a new node at once. */
  private async greet(node: NodeRecord): Promise<void> {
    const { log } = this.options;
    const facts = { node: node.id, url: node.url };
    // Not a reason to refuse a start, or the key could not be changed one node at a time.
    if (node.keyCheck !== this.keyCheck) {
      log.error(facts, "a node has another administrator's key: give all the same CALLBOX_API_KEY");
    }
    if ((await this.peers.probe(node, PROBE_MS)) !== 'alive' && node.hasLock) {
      log.warn(facts, 'a node does not answer: check its CALLBOX_NODE_URL');
    }
  }

  private tick(): void {
    void this.checkAfterStall();
    this.tickedAt = performance.now();
    void this.renew();
  }

  /** Never rejects: the store logs an outage, and the next report tries again. */
  private async renewOnce(): Promise<void> {
    const { directory, membership, sandboxes } = this;
    const { self } = directory;
    if (!sandboxes || self.state === 'lost') {
      return;
    }
    try {
      if (!(await membership.report(this.report))) {
        this.expel();
        return;
      }
      await membership.recordLosses();
      await directory.refresh();
    } catch {
      directory.isDatabaseUnavailable = true;
      return;
    }

    this.renewedAt = performance.now();
    directory.isDatabaseUnavailable = false;

    if (self.state !== 'stopped') {
      this.rates.charge(directory.others());
      void this.ledger.repair();
    }
  }

  private expel(): void {
    const { self } = this.directory;
    if (self.state !== 'stopped') {
      self.state = 'lost';
      this.options.log.error({ node: self.id }, 'the cluster has declared this node lost');
      this.emit('expelled');
    }
  }
}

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
import type { Sandboxes } from '#sandbox';
import { Membership, type NodeRecord, type NodeReport, type Nodes, REPORT_MS } from '#store';
import type { Keyring } from '../auth/keyring.js';
import { SettingsError } from '../settings/settings-error.js';
import { Directory, ENDED_KEPT_MS, MAX_ENDED_KEPT } from './directory.js';
import { ClusterLedger } from './ledger.js';
import { Peers } from './peers.js';
import { Rates } from './rates.js';

const SWEEP_MS = 3_600_000;
const TWIN_POLL_MS = 200;
const PROBE_MS = 3000;
/** A process that stands still for less than this cannot have been lost. */
const STALL_MS = 2500;
/** For the database, by a node that is leaving or has just woken. */
const PATIENCE_MS = 2000;

interface Parts {
  readonly nodes: Nodes;
  readonly keyring: Keyring;
  /** The administrator's. */
  readonly key: string;
  readonly log: Logger;
}

function briefly(work: Promise<void>): Promise<void> {
  return Promise.race([work, sleep(PATIENCE_MS, undefined, { ref: false })]);
}

export class Cluster extends EventEmitter<{ expelled: [] }> {
  readonly directory: Directory;
  readonly peers: Peers;
  readonly ledger: ClusterLedger;
  /** Until it settles, the others could not find a sandbox that was made here. */
  joining: Promise<void> | undefined;

  private readonly rates: Rates;
  private readonly keyCheck: string;
  private readonly renew = coalesce(() => this.renewOnce());
  /** Only once it has joined. */
  private sandboxes: Sandboxes | undefined;
  private timers: NodeJS.Timeout[] = [];
  private tickedAt = Infinity;
  private renewedAt = -Infinity;
  private waking: Promise<void> | undefined;

  static async open(databaseUrl: string, parts: Parts): Promise<Cluster> {
    const membership = await Membership.open(databaseUrl, parts.log.child({ for: 'membership' }));
    return new Cluster(membership, await parts.nodes.secret(), parts);
  }

  private constructor(
    private readonly membership: Membership,
    secret: Buffer,
    private readonly parts: Parts,
  ) {
    super();
    const { nodes, keyring, key, log } = parts;
    const directory = (this.directory = new Directory(membership, secret));
    this.peers = new Peers(directory);
    this.ledger = new ClusterLedger(nodes, directory);
    this.rates = new Rates(keyring);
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
    const { nodes, log } = this.parts;
    directory.self.url = url;
    await this.outliveTwins();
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

  /** After this process has stood still: resolves when it has asked whether it is still a node. */
  awake(): Promise<void> | undefined {
    if (performance.now() - this.tickedAt > STALL_MS) {
      this.tickedAt = performance.now();
      // The first try may meet a session that has ended meanwhile.
      this.waking = briefly(this.renew().then(this.renew)).finally(() => (this.waking = undefined));
    }
    return this.waking;
  }

  /** Gives whether the database has taken it. */
  async announce(state: 'draining' | 'stopped'): Promise<boolean> {
    const { self } = this.directory;
    const began = performance.now();
    if (state === 'stopped') {
      this.timers.forEach(clearInterval);
      this.tickedAt = Infinity;
    }
    if (self.state !== 'lost' && self.state !== 'stopped') {
      self.state = state;
      await briefly(this.renew());
    }
    return this.renewedAt > began && !this.directory.isAway;
  }

  close(): Promise<void> {
    return this.membership.close();
  }

  /** A node with this one's URL is its predecessor if its lock goes, and a mistake if it reports. */
  private async outliveTwins(): Promise<void> {
    const { directory } = this;
    const { url } = directory.self;
    await directory.refresh();

    for (const { id, renewedAt } of directory.others().filter((node) => node.url === url)) {
      for (let twin; (twin = directory.others().find((node) => node.id === id));) {
        if (twin.renewedAt !== renewedAt) {
          throw new SettingsError(
            `The node ${id} is running, and has the URL ${url} too. Give each server a CALLBOX_NODE_URL of its own, at which the others reach it.`,
          );
        }
        await (twin.hasLock ? sleep(TWIN_POLL_MS) : this.membership.recordLoss(id));
        await directory.refresh();
      }
    }
  }

  /** This is how the others hear of a new node at once. */
  private async greet(node: NodeRecord): Promise<void> {
    const { log } = this.parts;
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
    void this.awake();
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
      directory.isAway = true;
      return;
    }

    this.renewedAt = performance.now();
    directory.isAway = false;

    if (self.state !== 'stopped') {
      this.rates.charge(directory.others());
      void this.ledger.repair();
    }
  }

  private expel(): void {
    const { self } = this.directory;
    if (self.state !== 'stopped') {
      self.state = 'lost';
      this.parts.log.error({ node: self.id }, 'the cluster has declared this node lost');
      this.emit('expelled');
    }
  }
}

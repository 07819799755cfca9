// This server as a node: it joins, renews its row every second, and leaves. Each renewal also reads
// the others' rows, which is all that nodes know of each other.
//
// A node that finds itself declared lost cannot go on, since clients have been told that its
// sandboxes are gone. It refuses requests and exits, and its supervisor starts a new one.
import { createHmac } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Sandboxes } from '#sandbox';
import type { NodeReport, Nodes } from '#store';
import type { Keyring } from '../auth/keyring.js';
import { SettingsError } from '../settings/settings-error.js';
import { Directory, ENDED_KEPT_MS, MAX_ENDED_KEPT } from './directory.js';
import { ClusterLedger } from './ledger.js';
import { Liveness, STALE_MS } from './liveness.js';
import { Peers } from './peers.js';
import { Rates } from './rates.js';
import { sharedRun } from './shared-run.js';

const RENEW_MS = 1000;
const SWEEP_MS = 3_600_000;
const TWIN_POLL_MS = 200;
const SELF_PROBE_MS = 3000;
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
  readonly peers: Peers;
  readonly ledger: ClusterLedger;
  /** Until it settles, the others could not find a sandbox that was made here. */
  joining: Promise<void> | undefined;

  private readonly liveness: Liveness;
  private readonly rates: Rates;
  private readonly keyCheck: string;
  private readonly otherKeys = new Set<string>();
  private readonly renew = sharedRun(() => this.renewOnce());
  /** Only once it has joined. */
  private sandboxes: Sandboxes | undefined;
  private timers: NodeJS.Timeout[] = [];
  private tickedAt = Infinity;
  private renewedAt = -Infinity;
  private steadySince = Infinity;
  private waking: Promise<void> | undefined;

  static async open(parts: Parts): Promise<Cluster> {
    return new Cluster(new Directory(parts.nodes, await parts.nodes.secret()), parts);
  }

  private constructor(
    readonly directory: Directory,
    private readonly parts: Parts,
  ) {
    super();
    const { nodes, keyring, key, log } = parts;
    this.peers = new Peers(directory);
    this.ledger = new ClusterLedger(nodes, directory);
    this.liveness = new Liveness(directory, nodes, this.peers, log);
    this.rates = new Rates(keyring);
    this.keyCheck = createHmac('sha256', directory.secret).update(`key ${key}`).digest('hex');
    directory.on('lost', ({ id, url }) => log.warn({ node: id, url }, 'node lost'));
    // Its death can be told without the database only once its address has been seen to work.
    directory.on('found', () => this.look(false));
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
    if ((await peers.probe(directory.self, SELF_PROBE_MS)) !== 'alive') {
      log.error({ url }, 'CALLBOX_NODE_URL does not lead to this server: others cannot reach it');
    }

    this.sandboxes = sandboxes;
    await this.renew();
    const sweep = (): void =>
      void nodes.sweep(ENDED_KEPT_MS, MAX_ENDED_KEPT).catch(() => undefined);
    this.tickedAt = performance.now();
    this.timers = [setInterval(() => this.tick(), RENEW_MS), setInterval(sweep, SWEEP_MS)];
    sweep();

    // Being probed is how the others hear of this node at once.
    await this.liveness.look(false);
    log.info({ node: directory.self.id, url }, 'joined the cluster');
  }

  /** After this process has stood still: resolves when it has asked whether it is still a node. */
  awake(): Promise<void> | undefined {
    if (performance.now() - this.tickedAt > STALE_MS) {
      this.tickedAt = performance.now();
      this.waking = briefly(this.renew()).finally(() => (this.waking = undefined));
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

  /** A row with this node's URL is its predecessor's if it goes stale, and a mistake if it is renewed. */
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
        await (twin.ageMs > STALE_MS
          ? this.parts.nodes.declareLost(id, renewedAt)
          : sleep(TWIN_POLL_MS));
        await directory.refresh();
      }
    }
  }

  private tick(): void {
    void this.awake();
    const now = (this.tickedAt = performance.now());
    // A frozen database takes longer than this to fail a query.
    this.directory.isAway ||= now - this.renewedAt > STALE_MS && !this.waking;

    void this.renew();
    if (this.directory.isAway) {
      this.look(false);
    }
  }

  /** The first look is that of `join`, which waits for it. */
  private look(isSteady: boolean): void {
    if (this.timers.length > 0) {
      void this.liveness.look(isSteady);
    }
  }

  /** Never rejects: the store logs an outage, and the next renewal tries again. */
  private async renewOnce(): Promise<void> {
    const { directory, sandboxes } = this;
    const { self } = directory;
    if (!sandboxes || self.state === 'lost') {
      return;
    }
    try {
      if (!(await this.parts.nodes.renew(this.report))) {
        this.expel();
        return;
      }
      await directory.refresh();
    } catch {
      directory.isAway = true;
      return;
    }

    const now = performance.now();
    if (directory.isAway || now - this.renewedAt > STALE_MS) {
      this.steadySince = now;
    }
    this.renewedAt = now;
    directory.isAway = false;

    if (self.state !== 'stopped') {
      this.rates.charge(directory.others());
      this.compareKeys();
      void this.ledger.repair();
      this.look(now - this.steadySince > STALE_MS);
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

  /** Not a reason to refuse a start, or the key could not be changed one node at a time. */
  private compareKeys(): void {
    for (const { id, url, keyCheck } of this.directory.others()) {
      if (keyCheck !== this.keyCheck && !this.otherKeys.has(id)) {
        this.otherKeys.add(id);
        this.parts.log.error(
          { node: id, url },
          "a node has another administrator's key: give all the same CALLBOX_API_KEY",
        );
      }
    }
  }
}

// The order in which the server stops. After this, Nest stops listening, and then each module's
// onApplicationShutdown closes what it opened, with the database last.
import {
  type BeforeApplicationShutdown,
  Inject,
  Injectable,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import { Checkpoints } from '#checkpoints';
import { Cluster } from '#cluster';
import { Grading } from '#grading-worker';
import { TotalsRecorder, Upkeep } from '#persistence';
import { Sandboxes } from '#sandbox';
import { PeerUpgrades } from '../cluster/forwarding/peer-upgrades.js';
import { StreamTransport } from '../graphql/event-streams/stream-transport.js';
import { SocketTransport } from '../graphql/sockets/socket-transport.js';
import { IdleConnections } from '../requests/idle-connections.js';

const CLOSE_IDLE_MS = 50;
/** For a connection that has just been made to begin its request. */
const FIRST_REQUEST_MS = 250;
const FORWARDED_GRACE_MS = 2000;

@Injectable()
export class ShutdownService implements BeforeApplicationShutdown, OnApplicationShutdown {
  private timers: NodeJS.Timeout[] = [];

  constructor(
    @Inject(Cluster) private readonly cluster: Cluster | null,
    private readonly grading: Grading,
    private readonly sandboxes: Sandboxes,
    private readonly upkeep: Upkeep,
    private readonly totals: TotalsRecorder,
    private readonly checkpoints: Checkpoints,
    private readonly peerUpgrades: PeerUpgrades,
    private readonly sockets: SocketTransport,
    private readonly streams: StreamTransport,
    private readonly idle: IdleConnections,
    private readonly http: HttpAdapterHost<FastifyAdapter>,
  ) {}

  async beforeApplicationShutdown(): Promise<void> {
    // Grading stops first, or its submissions would fail when their sandboxes are destroyed.
    await this.grading.close();
    // Persistent sandboxes are saved while they still run.
    await this.upkeep.close();
    // Sandboxes next: that ends the blocked calls that requests are waiting for.
    await this.sandboxes.close();
    await this.cluster?.announce('stopped');
    await this.totals.close();
    await this.checkpoints.close();
    this.sockets.close();
    this.streams.close();

    this.timers = [
      // A connection whose request is answered from now on would be kept alive, and delay the stop.
      setInterval(() => {
        this.http.httpAdapter.getHttpServer().closeIdleConnections();
        this.peerUpgrades.closeIdle();
      }, CLOSE_IDLE_MS),
      setInterval(() => this.idle.closeUnused(), FIRST_REQUEST_MS),
      // A forwarded request, in either direction, may be waiting for a sandbox that lives on.
      setTimeout(() => this.peerUpgrades.closeAll(), FORWARDED_GRACE_MS),
    ];
  }

  onApplicationShutdown(): void {
    this.timers.forEach(clearTimeout);
    this.peerUpgrades.closeAll();
  }
}

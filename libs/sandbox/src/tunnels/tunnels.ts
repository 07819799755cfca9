// A sandbox's tunnels. The helper has a fixed number of slots, and further connections wait for
// one.
import { once } from 'node:events';
import { Reservation } from '#memory';
import { MAX_TUNNELS, Message, TUNNEL_WINDOW_BYTES } from '../helper/protocol.js';
import { PREVIEWS } from '../limits.js';
import { Tunnel, TunnelError, type TunnelContext, type TunnelPeer } from './tunnel.js';

/** A full window each way, and the streams at its ends. */
const TUNNEL_BYTES = 2 * TUNNEL_WINDOW_BYTES + (32 << 10);
const LARGEST_ID = 0xffff_ffff;

export class Tunnels {
  private readonly live = new Map<number, Tunnel>();
  /** Oldest first. Each is called when it has been given a slot. */
  private readonly waiting = new Set<() => void>();
  private slotsTaken = 0;
  private lastId = 0;

  constructor(private readonly site: TunnelContext) {
    const { connection } = site;
    // The helper may still send events for a tunnel that has been closed.
    connection.onEvent(Message.TUNNEL, (event) => this.live.get(event.u32())?.receive(event));
    connection.onEnd((failure) => this.live.forEach((tunnel) => tunnel.destroy(failure)));
  }

  /** To 127.0.0.1, or else to ::1. The signal also ends the tunnel once it is open. */
  async connect(port: number, signal: AbortSignal): Promise<Tunnel> {
    try {
      return await this.attempt(port, false, signal);
    } catch (error) {
      if (!(error instanceof TunnelError && error.errno === 'ECONNREFUSED')) {
        throw error;
      }
      return this.attempt(port, true, signal).catch((second: unknown) => {
        // A host may have no IPv6 at all, and then the first refusal is the one that counts.
        const isAbsent =
          second instanceof TunnelError && !/EBUSY|ENOMEM|ETIMEDOUT/.test(second.errno);
        throw isAbsent ? error : second;
      });
    }
  }

  /** Takes the connection that waits at a listener. The caller limits how many are open. */
  accept(listener: number): Tunnel {
    return this.add({ listener });
  }

  private add(peer: TunnelPeer): Tunnel {
    const id = (this.lastId = (this.lastId % LARGEST_ID) + 1);
    const tunnel = new Tunnel(id, this.site, peer);
    this.live.set(id, tunnel);
    return tunnel.on('close', () => this.live.delete(id));
  }

  private async attempt(port: number, isIpv6: boolean, signal: AbortSignal): Promise<Tunnel> {
    await this.takeSlot(signal);
    const { connection } = this.site;
    const memory = new Reservation(connection.memory);
    const shortage = await memory
      .growWhenFree(TUNNEL_BYTES, signal)
      .catch(() => new TunnelError('ENOMEM'));
    const refusal = connection.failure ?? (signal.reason as Error | undefined) ?? shortage;
    if (refusal) {
      memory.release();
      this.releaseSlot();
      throw refusal;
    }

    const tunnel = this.add({ port, isIpv6 });
    const abort = (): void => void tunnel.destroy(signal.reason as Error);
    signal.addEventListener('abort', abort);
    tunnel.on('close', () => {
      signal.removeEventListener('abort', abort);
      memory.release();
      this.releaseSlot();
    });

    tunnel.limitSilence(PREVIEWS.connectMs);
    await once(tunnel, 'connect');
    tunnel.limitSilence(PREVIEWS.silenceMs);
    return tunnel;
  }

  private async takeSlot(signal: AbortSignal): Promise<void> {
    if (this.slotsTaken < MAX_TUNNELS) {
      this.slotsTaken++;
      return;
    }
    if (this.waiting.size >= PREVIEWS.waiting) {
      throw new TunnelError('EBUSY');
    }

    await new Promise<void>((resolve, reject) => {
      const leaveQueue = (): void => {
        this.waiting.delete(admit);
        clearTimeout(timer);
        signal.removeEventListener('abort', giveUp);
      };
      const admit = (): void => {
        leaveQueue();
        resolve();
      };
      const giveUp = (): void => {
        leaveQueue();
        reject((signal.reason as Error | undefined) ?? new TunnelError('EBUSY'));
      };
      const timer = setTimeout(giveUp, PREVIEWS.slotWaitMs);
      signal.addEventListener('abort', giveUp);
      this.waiting.add(admit);
    });
  }

  private releaseSlot(): void {
    const [next] = this.waiting;
    if (next) {
      next();
    } else {
      this.slotsTaken--;
    }
  }
}

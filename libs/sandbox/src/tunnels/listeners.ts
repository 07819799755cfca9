// The helper's listeners, through which a sandbox's programs reach outside. The helper reports that
// one has something waiting, and then says no more about it until it has been answered.
import { CallboxError } from '#errors';
import type { MemoryAccount } from '#memory';
import { DNS_ADDRESS, type Inside, type Listener } from '#network';
import type { HelperConnection } from '../helper/connection.js';
import type { Peeker } from '../helper/peeker.js';
import {
  DNS_LISTENER,
  MAX_LISTENERS,
  MAX_QUERY_BYTES,
  Message,
  Notice,
  Request,
} from '../helper/protocol.js';
import { type FrameReader, FrameWriter, ProtocolError } from '../helper/wire.js';
import { readSockets } from '../inspect/sockets.js';
import type { Tunnels } from './tunnels.js';

const EVERY_ADDRESS = ['0.0.0.0', '::'];
const MAX_SHARERS = 16;

interface Slot {
  readonly onWaiting: (event: FrameReader) => void;
  isOpen: boolean;
  isWaiting: boolean;
}

type Holder = Readonly<Record<'pid' | 'fd', number>>;

export class Listeners implements Inside {
  /** By the helper's index. */
  private readonly slots = new Map<number, Slot>();

  constructor(
    private readonly connection: HelperConnection,
    private readonly tunnels: Tunnels,
    private readonly peeker: Peeker,
  ) {
    connection.onEvent(Message.WAITING, (event) => {
      const slot = this.slots.get(event.u32());
      if (!slot?.isOpen || slot.isWaiting) {
        throw new ProtocolError('a report from a listener that is closed or has not been answered');
      }
      slot.isWaiting = true;
      slot.onWaiting(event);
    });
  }

  get memory(): MemoryAccount {
    return this.connection.memory;
  }

  async serveDns(answer: (query: Buffer) => Promise<Buffer>): Promise<void> {
    const slot = this.slots.get(DNS_LISTENER) ?? {
      isOpen: false,
      isWaiting: false,
      onWaiting: (event: FrameReader): void => {
        const query = event.rest();
        if (query.length > MAX_QUERY_BYTES) {
          throw new ProtocolError('a DNS query that is too long');
        }
        void answer(Buffer.from(query)).then((reply) => {
          slot.isWaiting = false;
          this.connection.notify(new FrameWriter(Notice.ANSWER).bytes(reply));
        });
      },
    };
    this.slots.set(DNS_LISTENER, slot);
    const opened =
      slot.isOpen || (await this.open(DNS_LISTENER, slot, DNS_ADDRESS.host, DNS_ADDRESS.port));
    if (typeof opened === 'string') {
      throw new CallboxError(
        opened === 'EADDRINUSE' ? 'BAD_USER_INPUT' : 'UNAVAILABLE',
        `A way out needs the sandbox's UDP port 53, which could not be had (${opened}). End any program that uses it.`,
      );
    }
  }

  async listen(
    host: string,
    port: number,
    onWaiting: (listener: Listener) => void,
  ): Promise<Listener> {
    const index = this.freeIndex();
    const slot = { isOpen: false, isWaiting: false, onWaiting: () => onWaiting(listener) };
    const listener = {
      port,
      isShared: false,
      accept: () => {
        slot.isWaiting = false;
        return slot.isOpen ? this.tunnels.accept(index) : undefined;
      },
      close: () => this.close(index, slot),
    };
    this.slots.set(index, slot);

    try {
      let opened = await this.open(index, slot, host, port);
      if (opened === 'EADDRINUSE') {
        listener.isShared = true;
        opened = await this.open(index, slot, host, port, await this.holdersOf(port));
      }
      if (typeof opened === 'string') {
        throw new CallboxError('UNAVAILABLE', `Listening on port ${port} failed with ${opened}.`);
      }
      listener.port = opened;
      return listener;
    } catch (error) {
      this.slots.delete(index);
      throw error;
    }
  }

  private freeIndex(): number {
    for (let index = DNS_LISTENER + 1; index < MAX_LISTENERS; index++) {
      if (!this.slots.has(index)) {
        return index;
      }
    }
    throw new CallboxError('LIMIT_EXCEEDED', 'The sandbox has no listener left.');
  }

  /** Resolves with the port, or with an errno's name. */
  private open(
    index: number,
    slot: Slot,
    host: string,
    port: number,
    sharers: readonly Holder[] = [],
  ): Promise<number | string> {
    const address = Buffer.from(host.split('.').map(Number)).readUInt32BE();
    const frame = new FrameWriter(Request.LISTEN).u32(index).u32(address).u32(port);
    sharers.forEach(({ pid, fd }) => frame.u32(pid).u32(fd));
    return this.connection.request(frame, (reply) => {
      const errno = reply.u32();
      slot.isOpen = errno === 0;
      return slot.isOpen ? reply.u32() & 0xffff : (this.peeker.abi.errnoName(errno) ?? 'EIO');
    });
  }

  private async close(index: number, slot: Slot): Promise<boolean> {
    return (
      !slot.isWaiting &&
      this.connection.request(new FrameWriter(Request.UNLISTEN).u32(index), (reply) => {
        slot.isOpen = reply.u8() === 0;
        if (!slot.isOpen && slot.isWaiting) {
          throw new ProtocolError('the close of a listener at which a connection waits');
        }
        if (!slot.isOpen) {
          this.slots.delete(index);
        }
        return !slot.isOpen;
      })
    );
  }

  /** One descriptor for each socket of the guests' that has this TCP port at every address. */
  private async holdersOf(port: number): Promise<Holder[]> {
    return (await readSockets(this.peeker))
      .filter(({ type, local }) => type === 'SOCK_STREAM' && local?.port === port)
      .filter(({ local }) => EVERY_ADDRESS.includes(local?.host ?? ''))
      .flatMap(({ descriptors }) => descriptors.slice(0, 1))
      .slice(0, MAX_SHARERS);
  }
}

// How a grader process gets sandboxes. It leases each one from the server (lease-host.ts), which owns the
// container and relays its helper's stream over the IPC channel.
import { Duplex } from 'node:stream';
import type { SandboxSource } from '#grading';
import { Sandbox, type SandboxOptions } from '#sandbox';
import { deserializeError, type LeaseRequest, type Send, type ToGrader } from './messages.js';

type Notice = Extract<ToGrader, { sandbox: number }>;

export class LeaseClient implements SandboxSource {
  private readonly listeners = new Map<number, (notice: Notice) => void>();
  private count = 0;

  constructor(private readonly send: Send<LeaseRequest>) {}

  receive(notice: Notice): void {
    this.listeners.get(notice.sandbox)?.(notice);
  }

  async create(options: SandboxOptions): Promise<Sandbox> {
    const sandbox = this.count++;
    const stream = new Duplex({
      read: () => undefined,
      write: (bytes: Buffer, _encoding, onSent) =>
        this.send({ kind: 'bytes', sandbox, bytes }, onSent),
      // Requests that are written together must reach the helper together, and not in a message each.
      writev: (writes: { chunk: Buffer }[], onSent) =>
        this.send(
          { kind: 'bytes', sandbox, bytes: Buffer.concat(writes.map(({ chunk }) => chunk)) },
          onSent,
        ),
    });
    const destroy = (): Promise<void> => {
      if (this.listeners.delete(sandbox)) {
        stream.destroy();
        this.send({ kind: 'release', sandbox });
      }
      return Promise.resolve();
    };

    const opened = new Promise<Sandbox>((resolve, reject) => {
      this.listeners.set(sandbox, (notice) => {
        if (notice.kind === 'granted') {
          resolve(Sandbox.open(notice.spec, { ...notice.facts, stream, destroy }));
        } else if (notice.kind === 'refused') {
          reject(deserializeError(notice.error));
        } else if (notice.kind === 'bytes') {
          stream.push(notice.bytes);
        } else {
          stream.destroy(notice.reason === undefined ? undefined : new Error(notice.reason));
        }
      });
    });
    this.send({ kind: 'acquire', sandbox, options });

    try {
      return await opened;
    } catch (error) {
      await destroy();
      throw error;
    }
  }

  discard(sandbox: Sandbox): void {
    void sandbox.destroy();
  }
}

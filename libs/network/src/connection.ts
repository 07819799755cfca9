// One connection from a sandbox to the outside, from the moment that it is accepted.
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Attempt, Attempts } from './attempts.js';
import { type Dialer, NotPublicError } from './dialer.js';
import { NETWORK } from './limits.js';
import type { Destination } from './patterns.js';
import {
  errorResponse,
  NOT_A_REQUEST,
  parseRequest,
  type ProxyRequest,
  readHead,
  TUNNEL_OPENED,
} from './proxy.js';
import { readRing } from './read-ring.js';

const NOT_PUBLIC =
  'was refused: it has no public address. The operator can route it with CALLBOX_NETWORK_ROUTES';

export interface ConnectionContext {
  readonly attempts: Attempts;
  readonly dialer: Dialer;
  /** Undefined if it may be reached now. */
  whyRefused(host: string, port: number): string | undefined;
  countBytes(count: number): void;
}

function codeOf(error: NodeJS.ErrnoException): string {
  return error.code ?? 'EIO';
}

export class Connection {
  private attempt: Attempt | undefined;
  private remote: Socket | undefined;
  private request: ProxyRequest | undefined;
  private isOpen = false;
  private timer: NodeJS.Timeout;

  /** With no destination, the guest has connected to the proxy and is about to name one. */
  constructor(
    private readonly guest: Duplex,
    to: Destination | undefined,
    private readonly context: ConnectionContext,
  ) {
    this.timer = setTimeout(() => this.timeOut(), NETWORK.connectMs).unref();
    guest.once('connect', () => (to ? this.dial(to) : void this.readRequest()));
    guest.on('close', () => {
      clearTimeout(this.timer);
      // After a clean end, the socket may still have the guest's last bytes to send.
      if (!guest.readableEnded || !this.isOpen) {
        this.abortRemote();
      }
    });
  }

  /** Resolves when both sides are closed. */
  async closed(): Promise<void> {
    await new Promise((resolve) => this.guest.once('close', resolve));
    const { remote } = this;
    if (remote && !remote.destroyed) {
      remote.setTimeout(NETWORK.connectMs, () => remote.destroy()).destroySoon();
      await new Promise((resolve) => remote.once('close', resolve));
    }
  }

  cutIfRefused(): void {
    const { attempt } = this;
    const reason = attempt?.port && this.context.whyRefused(attempt.host, attempt.port);
    if (reason) {
      this.fail(`was cut off: ${reason}`);
    }
  }

  private async readRequest(): Promise<void> {
    this.request = parseRequest((await readHead(this.guest)) ?? '');
    if (this.guest.destroyed) {
      return;
    }
    if (this.request) {
      this.dial(this.request.to);
    } else {
      this.answer(errorResponse(400, NOT_A_REQUEST));
    }
  }

  private dial({ host, port }: Destination): void {
    const { context } = this;
    const attempt = (this.attempt = context.attempts.begin(host, port));
    const reason = context.whyRefused(host, port);
    if (reason) {
      this.refuse(attempt, `was refused: ${reason}`);
      return;
    }

    const remote = (this.remote = context.dialer.dial(
      { host: attempt.host, port },
      readRing((bytes) => {
        this.guest.write(bytes, this.resumeRemote);
        this.count(attempt, 'bytesReceived', bytes);
        return this.guest.writableLength === 0;
      }),
    ));
    remote.once('connect', () => this.relay(remote, attempt));
    remote.on('error', (error) => {
      if (error instanceof NotPublicError) {
        this.refuse(attempt, NOT_PUBLIC);
      } else {
        // Only the code: the rest would tell a tenant where a route leads.
        this.fail(`${this.isOpen ? 'broke off' : 'could not be reached'}: ${codeOf(error)}`);
      }
    });
  }

  private relay(remote: Socket, attempt: Attempt): void {
    const { guest, request } = this;
    this.isOpen = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.timeOut(), NETWORK.silenceMs).unref();

    if (request?.head) {
      remote.write(request.head);
      this.count(attempt, 'bytesSent', request.head);
    } else if (request) {
      guest.write(TUNNEL_OPENED);
    }
    remote.on('end', () => guest.end());
    if (request?.sendsMore === false) {
      guest.on('data', ({ length }: Buffer) => this.context.countBytes(length)).resume();
    } else {
      guest.on('data', (chunk: Buffer) => this.count(attempt, 'bytesSent', chunk)).pipe(remote);
    }
  }

  private readonly resumeRemote = (): void => {
    if (this.guest.writableLength === 0) {
      this.remote?.resume();
    }
  };

  private count(attempt: Attempt, field: 'bytesSent' | 'bytesReceived', { length }: Buffer): void {
    attempt[field] += length;
    this.timer.refresh();
    this.context.countBytes(length);
  }

  private timeOut(): void {
    if (this.remote?.destroyed === false) {
      const silence = `was closed after ${NETWORK.silenceMs / 1000} seconds of silence`;
      this.fail(this.isOpen ? silence : 'could not be reached: ETIMEDOUT');
      this.timer.refresh();
    } else {
      this.guest.destroy();
    }
  }

  private refuse(attempt: Attempt, problem: string): void {
    this.context.attempts.refuse(attempt, problem);
    this.fail(problem);
  }

  private fail(problem: string): void {
    const { attempt } = this;
    this.abortRemote();
    if (attempt) {
      this.context.attempts.fail(attempt, problem);
    }
    if (attempt && this.request && !this.isOpen) {
      this.answer(errorResponse(attempt.allowed ? 502 : 403, attempt.problem ?? ''));
    } else {
      this.guest.destroy();
    }
  }

  /** A reset, so that the far end does not take an upload that was cut off for a whole one. */
  private abortRemote(): void {
    const { remote } = this;
    if (this.isOpen && remote?.writable) {
      remote.resetAndDestroy();
    } else {
      remote?.destroy();
    }
  }

  /** What the guest still sends is read and dropped, since closing on it would lose the response. */
  private answer(response: string): void {
    const { guest } = this;
    if (!guest.writableEnded) {
      guest.on('data', ({ length }: Buffer) => this.context.countBytes(length));
      guest.end(response).resume();
    }
  }
}

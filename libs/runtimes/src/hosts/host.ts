/**
 * One host, through all its connections. It is up while it has an open runtime. It goes down when
 * its connection ends, or when it has no container and cannot start one; then it is tried again,
 * ever more slowly, for as long as the server runs.
 */
import { randomBytes } from 'node:crypto';
import { CallboxError, messageOf } from '#errors';
import { unavailable } from '../errors.js';
import type { Image } from '../images/image.js';
import { openRuntime } from '../open-runtime.js';
import type { Container, ContainerSpec, Runtime, RuntimeOptions } from '../runtime.js';
import { trialSpec } from '../spec.js';
import type { RemoteMachine } from '../ssh/index.js';
import { SshError } from '../ssh/target.js';
import {
  type HostOptions,
  type HostStatus,
  runtimeOptionsOf,
  type SharedOptions,
} from './host-options.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;

/** Hosts ban addresses whose logins keep failing. */
const RETRY_AFTER_REFUSAL_MS = 30_000;

/**
 * A placeholder for the default image of whichever host gets the container. It is not a valid image
 * name.
 */
export const HOSTS_OWN_IMAGE = '(default)';

interface Session {
  readonly runtime: Runtime;
  readonly machine?: RemoteMachine;
}

async function closeSession({ runtime, machine }: Session): Promise<void> {
  await runtime.close().finally(async () => {
    await machine?.links.removeSpent();
    machine?.connection.close();
  });
}

export class Host {
  /** Set once it has been up, or by the operator. */
  defaultImage: string | undefined;

  private readonly runtimeOptions: RuntimeOptions;
  private readonly owner = randomBytes(12).toString('hex');
  private readonly listeners: (() => void)[] = [];
  private runtimeName: HostStatus['runtime'];
  private session: Session | undefined;
  private attempt: Promise<void> | undefined;
  private attemptAbort: AbortController | undefined;
  private checking: Promise<void> | undefined;
  private reason: string | undefined;
  private wasRefused = false;
  private retry: NodeJS.Timeout | undefined;
  private retryMs = FIRST_RETRY_MS;
  private starting = 0;
  private live = 0;
  private isClosed = false;

  constructor(
    private readonly options: HostOptions,
    shared: SharedOptions,
  ) {
    this.runtimeOptions = runtimeOptionsOf(options, shared);
    this.runtimeName = options.runtime;
    this.defaultImage = options.image;
  }

  get tenants(): readonly string[] | undefined {
    return this.options.tenants;
  }

  get status(): HostStatus {
    const { name, capacity, tenants } = this.options;
    const state = this.session ? 'up' : this.reason === undefined ? 'connecting' : 'down';
    const load = this.starting + this.live;
    return { name, state, reason: this.reason, runtime: this.runtimeName, capacity, load, tenants };
  }

  /** `listener` is called when it comes up or goes down. */
  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Connects now, unless the host is up or has refused the login. Never rejects. */
  async wake(): Promise<void> {
    if (!this.session && !this.wasRefused) {
      await this.connect();
    }
  }

  /** Resolves when the attempt that is under way, if any, has ended. */
  async settled(): Promise<void> {
    await this.attempt;
  }

  async start(spec: ContainerSpec): Promise<Container> {
    const { session } = this;
    if (!session) {
      throw unavailable(this.reason ?? 'It is not connected yet.');
    }

    const { runtime } = session;
    const image = spec.image === HOSTS_OWN_IMAGE ? (this.defaultImage ?? '') : spec.image;
    this.starting++;
    try {
      const container = await runtime.start({ ...spec, image });
      this.count(container, session);
      const placement = { host: this.options.name, runtime: runtime.name, image };
      return Object.assign(container, { placement });
    } catch (error) {
      if (error instanceof CallboxError && error.code === 'UNAVAILABLE') {
        this.checkHealth(session);
      }
      throw error;
    } finally {
      this.starting--;
    }
  }

  /** None while it is down. */
  async listImages(): Promise<Image[]> {
    return (await this.session?.runtime.listImages()) ?? [];
  }

  async close(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    this.reason = 'The server is stopping.';
    this.isClosed = true;
    clearTimeout(this.retry);

    if (session) {
      await closeSession(session);
    }
    this.attemptAbort?.abort();
    await this.attempt;
  }

  private announce(): void {
    this.listeners.forEach((listener) => listener());
  }

  private count({ stream }: Container, session: Session): void {
    if (stream.closed) {
      return;
    }

    this.live++;
    stream.once('close', () => {
      this.live--;
      if (stream.errored) {
        this.checkHealth(session);
      }
    });
  }

  /**
   * A failure may be caused by one image or one guest, so the host is marked down only if a trial
   * container with the default image fails too.
   */
  private checkHealth(session: Session): void {
    const isIdle = (): boolean => this.session === session && this.live === 0;
    if (!isIdle()) {
      return;
    }

    this.checking ??= session.runtime
      .start(trialSpec(session.runtime.defaultImage))
      .then((trial) => trial.destroy())
      .catch((error: unknown) => (isIdle() ? this.lose(session, messageOf(error)) : undefined))
      .finally(() => (this.checking = undefined));
  }

  private connect(): Promise<void> {
    if (this.isClosed) {
      return Promise.resolve();
    }

    clearTimeout(this.retry);
    this.attempt ??= this.openSession()
      .then((session) => (this.isClosed ? closeSession(session) : this.adopt(session)))
      .catch((error: unknown) => {
        this.wasRefused = error instanceof SshError && !error.isTransient;
        this.goDown(messageOf(error));
      })
      .finally(() => (this.attempt = undefined));
    return this.attempt;
  }

  private async openSession(): Promise<Session> {
    // Keep the runtime that the host first had, since clients now rely on its images.
    const options = { ...this.runtimeOptions, name: this.runtimeName };
    if (!this.options.ssh) {
      return { runtime: await openRuntime(options) };
    }

    // ssh2 is slow to load, and most servers have no need of it.
    const { openRemoteRuntime, RemoteMachine, SshConnection } = await import('../ssh/index.js');
    this.attemptAbort = new AbortController();
    const connection = await SshConnection.open(this.options.ssh, this.attemptAbort.signal);
    try {
      const machine = await RemoteMachine.survey(connection);
      return { runtime: await openRemoteRuntime(machine, options, this.owner), machine };
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  private adopt(session: Session): void {
    const { runtime, machine } = session;
    this.session = session;
    this.reason = undefined;
    this.wasRefused = false;
    this.retryMs = FIRST_RETRY_MS;
    this.runtimeName = runtime.name;
    this.defaultImage = this.options.image ?? runtime.defaultImage;
    void machine?.connection.ended.then((reason) => this.lose(session, reason));

    this.runtimeOptions.log.info({ runtime: runtime.name }, 'the host is up');
    this.announce();
  }

  private lose(session: Session, reason: string): void {
    if (this.session === session) {
      this.session = undefined;
      closeSession(session).catch(() => undefined);
      this.goDown(reason);
    }
  }

  private goDown(reason: string): void {
    if (this.isClosed) {
      return;
    }

    if (reason !== this.reason) {
      this.runtimeOptions.log.warn({ reason }, 'the host is down');
    }
    this.reason = reason;
    const delayMs = this.wasRefused ? RETRY_AFTER_REFUSAL_MS : this.retryMs;
    this.retry = setTimeout(() => void this.connect(), delayMs).unref();
    this.retryMs = Math.min(this.retryMs * 2, LONGEST_RETRY_MS);
    this.announce();
  }
}

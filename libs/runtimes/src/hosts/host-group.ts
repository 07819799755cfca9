import { CallboxError, limitExceeded, messageOf } from '#errors';
import { unavailable, within } from '../errors.js';
import { byName, type Image } from '../images/image.js';
import type { Container, ContainerSpec, Runtime, RuntimeName } from '../runtime.js';
import type { HostStatus } from './host-options.js';
import { type Host, HOSTS_OWN_IMAGE } from './host.js';

/** How long a request waits for a host to come back, when none is up. */
const WAKE_MS = 3000;

function hasRoom({ state, load, capacity }: HostStatus): boolean {
  return state === 'up' && load < capacity;
}

function isUp({ status }: Host): boolean {
  return status.state === 'up';
}

function fullness({ status }: Host): number {
  return status.load / status.capacity;
}

/** Hosts that serve the same tenants, as one runtime. A container goes to the one that is least full. */
export class HostGroup implements Runtime {
  constructor(
    private readonly hosts: readonly Host[],
    readonly tenants?: readonly string[],
  ) {}

  /** Of the first host whose runtime is known. A container's `placement` has its own. */
  get name(): RuntimeName {
    return this.hosts.find(({ status }) => status.runtime)?.status.runtime ?? 'native';
  }

  /**
   * If hosts may have different defaults, this is a placeholder that each replaces with its own.
   */
  get defaultImage(): string {
    const [first, ...others] = this.hosts.map((host) => host.defaultImage);
    return first !== undefined && others.every((other) => other === first)
      ? first
      : HOSTS_OWN_IMAGE;
  }

  /** How many containers the hosts that are up can hold between them. */
  get capacity(): number {
    return this.hosts.filter(isUp).reduce((sum, { status }) => sum + status.capacity, 0);
  }

  get isAnyUp(): boolean {
    return this.hosts.some(isUp);
  }

  /** Resolves when one host is up, or all have failed. */
  wake(): Promise<unknown> {
    return new Promise((resolve) => {
      const attempts = this.hosts.map((host) =>
        host.wake().then(() => this.isAnyUp && resolve(undefined)),
      );
      void Promise.all(attempts).then(resolve);
    });
  }

  /** `listener` is called when a host comes up or goes down. */
  onCapacityChange(listener: () => void): void {
    this.hosts.forEach((host) => host.onChange(listener));
  }

  /** Also rejects with LIMIT_EXCEEDED, when every host that is up is full. */
  async start(spec: ContainerSpec): Promise<Container> {
    if (!this.isAnyUp) {
      await within(WAKE_MS, 'Connecting', this.wake()).catch(() => undefined);
    }

    const failures = new Map<Host, CallboxError>();
    for (let host = this.choose(failures); host; host = this.choose(failures)) {
      try {
        return await host.start(spec);
      } catch (error) {
        // Another host may be in better health, or have the image.
        if (!(error instanceof CallboxError) || error.code === 'BAD_USER_INPUT') {
          throw error;
        }
        failures.set(host, error);
      }
    }
    throw this.refusal(failures);
  }

  /** Those that any host has. It fails only if every host that is up does. */
  async listImages(): Promise<Image[]> {
    const lists = this.hosts.filter(isUp).map((host) => host.listImages());
    const answers = await Promise.allSettled(lists);
    if (answers.every(({ status }) => status === 'rejected')) {
      await Promise.all(lists);
    }

    const images = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
    return [...new Map(images.reverse().map((image) => [image.name, image])).values()].sort(byName);
  }

  async close(): Promise<void> {
    await Promise.all(this.hosts.map((host) => host.close()));
  }

  private choose(failures: ReadonlyMap<Host, CallboxError>): Host | undefined {
    return this.hosts
      .filter((host) => !failures.has(host) && hasRoom(host.status))
      .sort((one, other) => fullness(one) - fullness(other))[0];
  }

  private describe(sentenceOf: (host: Host) => string): string {
    const label = (host: Host): string => (this.hosts.length > 1 ? `${host.status.name}: ` : '');
    return this.hosts.map((host) => `${label(host)}${sentenceOf(host)}`).join(' ');
  }

  /**
   * The error does not say why a host is down: that names addresses, logins and files, so it goes
   * only to the operator's log.
   */
  private refusal(failures: ReadonlyMap<Host, CallboxError>): CallboxError {
    const message = this.describe((host) => {
      const { state, capacity } = host.status;
      if (failures.has(host)) {
        return messageOf(failures.get(host));
      }
      return state === 'up'
        ? `The host has its limit of ${capacity} sandboxes. Destroy one, or raise its capacity.`
        : "The host is down, and the server's log says why. Try again later.";
    });

    const codes = [...failures.values()].map(({ code }) => code);
    if (codes.length > 0) {
      const isAgreed = codes.every((code) => code === codes[0]);
      return new CallboxError((isAgreed && codes[0]) || 'UNAVAILABLE', message);
    }
    return this.isAnyUp ? limitExceeded(message) : unavailable(message);
  }
}

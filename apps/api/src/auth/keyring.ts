// The store's keys and quotas, mirrored in memory. The CLI changes them from another process, so the
// mirror is refreshed when a key is first seen, and from then on by polling one number.
import type { Logger } from 'pino';
import { CallboxError, messageOf } from '#errors';
import { ACCESS_POLL_MS, hashKey, type Quotas, type Store } from '#store';
import { Key, Tenant } from './access.js';

export class Keyring {
  private readonly tenants = new Map<string, Tenant>();
  private byHash = new Map<string, Key>();
  private byId = new Map<string, Key>();
  private revision: number | undefined;
  private latest: Promise<boolean> = Promise.resolve(true);
  private isWaiting = false;
  private poll: NodeJS.Timeout | undefined;

  constructor(
    private readonly store: Store,
    private readonly defaults: Quotas,
    private readonly log: Logger,
  ) {}

  async find(text: string): Promise<Key | undefined> {
    const isFresh = await this.refresh();
    const key = this.byHash.get(hashKey(text));
    if (!key && !isFresh) {
      throw new CallboxError('UNAVAILABLE', 'The server cannot read its keys. Try again later.');
    }
    if (key) {
      this.poll ??= setInterval(() => void this.refresh(), ACCESS_POLL_MS).unref();
    }
    return key;
  }

  /** With its quotas as they are now, for work that no request is behind. */
  async tenantNamed(name: string): Promise<Tenant> {
    await this.refresh();
    const tenant = this.tenants.get(name);
    if (!tenant) {
      throw new CallboxError('UNAVAILABLE', 'The server cannot read its tenants. Try again later.');
    }
    return tenant;
  }

  withId(id: string): Key | undefined {
    return this.byId.get(id);
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    await this.latest;
  }

  /** A read that has begun may miss the caller's key, so callers share only one that has not. */
  private refresh(): Promise<boolean> {
    if (!this.isWaiting) {
      this.isWaiting = true;
      this.latest = this.latest.then(async (wasWorking) => {
        this.isWaiting = false;
        try {
          await this.load();
          return true;
        } catch (error) {
          if (wasWorking) {
            this.log.error({ reason: messageOf(error) }, 'keys cannot be read');
          }
          return false;
        }
      });
    }
    return this.latest;
  }

  private async load(): Promise<void> {
    const revision = await this.store.accessRevision();
    if (revision === this.revision) {
      return;
    }

    // Keys first: a tenant is never removed, so each of these has its tenant in the later list.
    const live = await this.store.keys.live();
    for (const { name, quotas } of await this.store.tenants.list()) {
      const tenant = this.tenants.get(name) ?? new Tenant(name, this.defaults);
      tenant.quotas = { ...this.defaults, ...quotas };
      this.tenants.set(name, tenant);
    }

    const before = this.byId;
    this.byHash = new Map(
      live.flatMap(({ id, tenant: name, sha256 }) => {
        const tenant = this.tenants.get(name);
        return tenant ? [[sha256, before.get(id) ?? new Key(id, tenant)]] : [];
      }),
    );
    this.byId = new Map([...this.byHash.values()].map((key) => [key.id, key]));
    this.revision = revision;

    for (const key of [...before.values()].filter(({ id }) => !this.byId.has(id))) {
      this.log.info({ tenant: key.tenant.name, keyId: key.id }, 'key revoked');
      key.revoke();
    }
  }
}

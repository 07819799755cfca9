// The store's keys and quotas, mirrored in memory. The CLI changes them from another process, so the
// mirror is refreshed when a key is first seen, and from then on by polling one number.
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { Logger } from 'pino';
import { coalesce } from '#async';
import { CallboxError, messageOf } from '#errors';
import { parsePatterns } from '#network';
import { ACCESS_POLL_MS, hashKey, Store } from '#store';
import { SETTINGS } from '../config/config.module.js';
import { hostsOf } from '../config/hosts.js';
import type { Settings } from '../config/settings.js';
import { LOGGER } from '../logging/logging.module.js';
import { Key, Tenant } from './access.js';
import { recordReservations } from './reservations.js';

/** After a database read has taken this long, requests are answered from the cached keys. */
const SLOW_READ_MS = 500;
const STANDBY_POLL_MS = 2000;

@Injectable()
export class Keyring implements OnModuleInit, OnApplicationShutdown {
  readonly tenants = new Map<string, Tenant>();
  private byHash = new Map<string, Key>();
  private byId = new Map<string, Key>();
  private revision: number | undefined;
  private isReadable = true;
  /** When the current read becomes slow. While reads fail, this stays in the past. */
  private slowAt: number | undefined;
  private poll: NodeJS.Timeout | undefined;
  private standby: NodeJS.Timeout | undefined;

  constructor(
    private readonly store: Store,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
  ) {}

  async onModuleInit(): Promise<void> {
    await recordReservations(this.store, hostsOf(this.settings));
    // Grading must know of reservations before any key has been used.
    await this.refresh();
    if (this.settings.databaseUrl !== undefined) {
      // So that keys which have not been used here yet also work during an outage of the database.
      this.standby = setInterval(() => void this.refresh(), STANDBY_POLL_MS).unref();
    }
  }

  find(text: string): Promise<Key | undefined> {
    const hash = hashKey(text);
    return this.lookUp(() => this.byHash.get(hash));
  }

  /** Finds a tenant with its current quotas, for background work that has no request. */
  async tenantNamed(name: string): Promise<Tenant> {
    await (this.tenants.has(name) ? this.refreshUnlessSlow() : this.refresh());
    const tenant = this.tenants.get(name);
    if (!tenant) {
      throw new CallboxError('UNAVAILABLE', 'The server cannot read its tenants. Try again later.');
    }
    return tenant;
  }

  /** For a token, which another node may have made with a key that this one has never seen. */
  async withId(id: string): Promise<Key | undefined> {
    return (this.poll && this.byId.get(id)) ?? this.lookUp(() => this.byId.get(id));
  }

  async onApplicationShutdown(): Promise<void> {
    clearInterval(this.poll);
    clearInterval(this.standby);
    await this.refresh.settled();
  }

  private async lookUp(read: () => Key | undefined): Promise<Key | undefined> {
    const isFresh = await (read() ? this.refreshUnlessSlow() : this.refresh());
    const key = read();
    if (!key && !isFresh) {
      throw new CallboxError('UNAVAILABLE', 'The server cannot read its keys. Try again later.');
    }
    if (key) {
      this.poll ??= setInterval(() => void this.refresh(), ACCESS_POLL_MS).unref();
    }
    return key;
  }

  private async refreshUnlessSlow(): Promise<boolean> {
    const leftMs = this.slowAt === undefined ? SLOW_READ_MS : this.slowAt - performance.now();
    const refreshed = this.refresh();
    return leftMs > 0 && Promise.race([refreshed, sleep(leftMs, false, { ref: false })]);
  }

  /** Gives whether the store could be read. */
  readonly refresh = coalesce(async () => {
    this.slowAt ??= performance.now() + SLOW_READ_MS;
    try {
      await this.load();
      this.slowAt = undefined;
      this.isReadable = true;
    } catch (error) {
      if (this.isReadable) {
        this.log.error({ reason: messageOf(error) }, 'keys cannot be read');
      }
      this.isReadable = false;
    }
    return this.isReadable;
  });

  private async load(): Promise<void> {
    const revision = await this.store.accessRevision();
    if (revision === this.revision) {
      return;
    }

    // Keys first: a tenant is never removed, so each of these has its tenant in the later list.
    const live = await this.store.keys.live();
    for (const { name, quotas, isReserved, networkAllow } of await this.store.tenants.list()) {
      const tenant = this.tenants.get(name) ?? new Tenant(name, this.settings.quotas);
      tenant.quotas = { ...this.settings.quotas, ...quotas };
      tenant.isReserved = isReserved;
      tenant.networkAllow = networkAllow ? parsePatterns(networkAllow) : undefined;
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

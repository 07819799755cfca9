// Every preview of one server, by its secret and by its sandbox. A persistent sandbox's are in its record,
// and each is listed here only from its first visit until the sandbox stops.
import { randomBytes } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Router } from '#cluster';
import { type CallboxError, limitExceeded } from '#errors';
import {
  connectWhenListening,
  findPreview,
  PersistentSandboxes,
  type StoredPreview,
  StoppedSandbox,
} from '#persistence';
import {
  checkRange,
  handleIn,
  PREVIEWS,
  type Sandbox,
  Sandboxes,
  type Tenant,
  type Tunnel,
} from '#sandbox';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import type { Found } from '../requests/listing.js';
import { PreviewOrigins } from './origins.js';
import { Refusal } from './refusal.js';

const SECRET_BYTES = 16;
const PORTS = { least: 1, most: 65_535 };

export interface Preview {
  /** Begins with the sandbox's id, and contains no part of the secret. */
  readonly id: string;
  readonly port: number;
  readonly secret: string;
  readonly sandbox: Sandbox;
  readonly tenant: string;
  readonly requests: Set<AbortController>;
}

export function checkPort(port: number): void {
  checkRange('port', port, PORTS);
}

/** Throws if the port has none, and there is no room for another. */
function existingOn(port: number, previews: readonly StoredPreview[]): StoredPreview | undefined {
  const existing = previews.find((preview) => preview.port === port);
  if (!existing && previews.length >= PREVIEWS.inSandbox) {
    throw limitExceeded(
      `A sandbox may have ${PREVIEWS.inSandbox} previews. End one with deletePreview.`,
    );
  }
  return existing;
}

@Injectable()
export class Previews {
  readonly origins: PreviewOrigins;
  /** In a cluster, the node's id, with which every secret begins. */
  private readonly prefix: string;
  private readonly bySecret = new Map<string, Preview>();
  private readonly bySandbox = new Map<Sandbox, Preview[]>();
  /** Why each ended, by its secret, oldest first. */
  private readonly ended = new Map<string, string>();
  private readonly openByTenant = new Map<string, number>();

  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly persistent: PersistentSandboxes,
    @Inject(SETTINGS) settings: Settings,
    @Inject(Router) router: Router | null,
  ) {
    this.origins = new PreviewOrigins(settings.previewUrl);
    this.prefix = router?.directory.self.id ?? '';
    // Visitors are strangers, so they get no details of a fault.
    sandboxes.events.on('ended', (sandbox, { ending, kept }) => {
      const why = kept ? undefined : `its sandbox has ended (${ending})`;
      this.bySandbox.get(sandbox)?.forEach((preview) => this.end(preview, why));
      this.bySandbox.delete(sandbox);
    });
  }

  async of(sandbox: Found): Promise<readonly StoredPreview[]> {
    return sandbox instanceof StoppedSandbox || sandbox.run
      ? ((await this.persistent.contentOf('id', sandbox.id))?.content.secrets.previews ?? [])
      : (this.bySandbox.get(sandbox) ?? []);
  }

  async create(sandbox: Sandbox, port: number, asker: Tenant): Promise<StoredPreview> {
    const { id, run } = sandbox.checkAlive();
    const secret = (handleIn(id) ?? this.prefix) + randomBytes(SECRET_BYTES).toString('hex');
    const fresh = { id: `${id}.p${randomBytes(4).toString('hex')}`, port, secret };
    if (!run) {
      return existingOn(port, this.bySandbox.get(sandbox) ?? []) ?? this.add(sandbox, fresh);
    }

    let existing: StoredPreview | undefined;
    await this.changeStored(id, asker, (previews) => {
      existing = existingOn(port, previews);
      return existing ? previews : [...previews, fresh];
    });
    return existing ?? fresh;
  }

  async delete(sandbox: Found, id: string, asker: Tenant): Promise<boolean> {
    let existed = false;
    if (handleIn(sandbox.id)) {
      await this.changeStored(sandbox.id, asker, (previews) => {
        existed = previews.some((each) => each.id === id);
        return previews.filter((each) => each.id !== id);
      });
    }
    const running = this.persistent.runs.get(sandbox.id)?.sandbox ?? (sandbox as Sandbox);
    const listed = this.bySandbox.get(running) ?? [];
    const preview = listed.find((each) => each.id === id);
    if (preview) {
      this.end(preview, 'it was deleted');
      listed.splice(listed.indexOf(preview), 1);
    }
    return existed || preview !== undefined;
  }

  /** Call it before `admit`. If the secret is of a persistent sandbox's preview, that is started. */
  async wake(secret: string): Promise<void> {
    const { persistent } = this;
    const known = this.bySecret.get(secret);
    try {
      const found = known
        ? { sandbox: known.sandbox.id, tenant: known.tenant }
        : await findPreview(persistent, secret);
      const tenant = { name: found?.tenant ?? '', quotas: undefined };
      const sandbox = found && (await persistent.use(found.sandbox, tenant));
      // It may have been deleted meanwhile.
      const { previews } = persistent.runs.get(sandbox?.id ?? '')?.content.secrets ?? {};
      const stored = previews?.find((each) => each.secret === secret);
      if (sandbox && stored && !this.bySecret.has(secret)) {
        this.add(sandbox, stored);
      }
    } catch (error) {
      throw (error as CallboxError).code === 'NOT_FOUND' ? Refusal.unknown() : Refusal.stopped();
    }
  }

  connect({ sandbox, port }: Preview, signal: AbortSignal): Promise<Tunnel> {
    return connectWhenListening(this.persistent, sandbox, port, signal);
  }

  /** Throws a Refusal, or counts the request until it is aborted. The preview's end aborts it. */
  admit(secret: string, request: AbortController): Preview {
    const preview = this.bySecret.get(secret);
    if (!preview) {
      const why = this.ended.get(secret);
      throw why ? Refusal.ended(why) : Refusal.unknown();
    }

    const { tenant, requests } = preview;
    const count = (change: number): void =>
      void this.openByTenant.set(tenant, (this.openByTenant.get(tenant) ?? 0) + change);
    if ((this.openByTenant.get(tenant) ?? 0) >= PREVIEWS.visitsOfTenant) {
      throw Refusal.busy();
    }

    count(1);
    requests.add(request);
    request.signal.addEventListener('abort', () => {
      count(-1);
      requests.delete(request);
    });
    return preview;
  }

  private add(sandbox: Sandbox, stored: StoredPreview): Preview {
    const tenant = this.sandboxes.tenantOf(sandbox) ?? '';
    const preview = { ...stored, sandbox, tenant, requests: new Set<AbortController>() };
    this.bySecret.set(preview.secret, preview);
    this.bySandbox.set(sandbox, [...(this.bySandbox.get(sandbox) ?? []), preview]);
    return preview;
  }

  private changeStored(
    id: string,
    asker: Tenant,
    change: (previews: readonly StoredPreview[]) => readonly StoredPreview[],
  ): Promise<void> {
    return this.persistent.change(id, asker, ({ settings, secrets }) => ({
      settings,
      secrets: { ...secrets, previews: change(secrets.previews) },
    }));
  }

  /** With no reason, its sandbox has only stopped. */
  private end({ secret, requests }: Preview, why: string | undefined): void {
    this.bySecret.delete(secret);
    if (why && this.ended.set(secret, why).size > PREVIEWS.endedKept) {
      this.ended.delete(this.ended.keys().next().value as string);
    }
    requests.forEach((request) => request.abort(why ? Refusal.ended(why) : Refusal.stopped()));
  }
}

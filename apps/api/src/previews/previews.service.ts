// Every preview of one server, by its secret and by its sandbox.
import { randomBytes } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Router } from '#cluster';
import { limitExceeded } from '#errors';
import { checkRange, PREVIEWS, type Sandbox, Sandboxes } from '#sandbox';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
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
    @Inject(SETTINGS) settings: Settings,
    @Inject(Router) router: Router | null,
  ) {
    this.origins = new PreviewOrigins(settings.previewUrl);
    this.prefix = router?.directory.self.id ?? '';
    // Visitors are strangers, so they get no details of a fault.
    sandboxes.events.on('ended', (sandbox, ending) => {
      const why = `its sandbox has ended (${ending})`;
      this.of(sandbox).forEach((preview) => this.end(preview, why));
      this.bySandbox.delete(sandbox);
    });
  }

  of(sandbox: Sandbox): Preview[] {
    return this.bySandbox.get(sandbox) ?? [];
  }

  create(sandbox: Sandbox, port: number): Preview {
    const others = this.of(sandbox.checkAlive());
    const existing = others.find((preview) => preview.port === port);
    if (existing) {
      return existing;
    }
    if (others.length >= PREVIEWS.inSandbox) {
      throw limitExceeded(
        `A sandbox may have ${PREVIEWS.inSandbox} previews. End one with deletePreview.`,
      );
    }

    const secret = this.prefix + randomBytes(SECRET_BYTES).toString('hex');
    const preview = {
      id: `${sandbox.id}.p${randomBytes(4).toString('hex')}`,
      port,
      secret,
      sandbox,
      tenant: this.sandboxes.tenantOf(sandbox) ?? '',
      requests: new Set<AbortController>(),
    };
    this.bySecret.set(secret, preview);
    this.bySandbox.set(sandbox, [...others, preview]);
    return preview;
  }

  delete(sandbox: Sandbox, id: string): boolean {
    const preview = this.of(sandbox).find((each) => each.id === id);
    if (preview) {
      this.end(preview, 'it was deleted');
      this.bySandbox.set(
        sandbox,
        this.of(sandbox).filter((each) => each !== preview),
      );
    }
    return preview !== undefined;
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

  private end({ secret, requests }: Preview, why: string): void {
    this.bySecret.delete(secret);
    if (this.ended.set(secret, why).size > PREVIEWS.endedKept) {
      this.ended.delete(this.ended.keys().next().value as string);
    }
    requests.forEach((request) => request.abort(Refusal.ended(why)));
  }
}

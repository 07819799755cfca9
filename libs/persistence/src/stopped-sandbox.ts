import { type Ending, type Label, type SandboxLimits, SandboxEnding } from '#sandbox';
import type { SandboxRecord } from '#store';
import { readSettings, type Settings } from './content.js';

/** What the API shows of how a sandbox is kept. */
export interface PersistenceView {
  readonly keepSeconds: number;
  readonly savedAt: string | null;
  readonly saveError: string | null;
}

/** What a record keeps of why its sandbox stopped. */
export interface StoredEnding {
  readonly ending: Ending;
  readonly endedAt: string;
  /** Why its last changes are lost, if they are. */
  readonly saveError: string | null;
}

export function writeEnding(ending: Ending, saveError: string | null): string {
  const stored: StoredEnding = { ending, endedAt: new Date().toISOString(), saveError };
  return JSON.stringify(stored);
}

export const SERVER_DIED = 'Its server ended without saving it, so changes after savedAt are lost.';

/** A persistent sandbox that does not run here, as its record describes it. */
export class StoppedSandbox {
  readonly id: string;
  readonly tenant: string;
  readonly createdAt: string;
  /** When it will be removed. */
  readonly expiresAt: string;
  readonly image: string;
  readonly uid: number;
  readonly gid: number;
  readonly limits: SandboxLimits;
  readonly labels: readonly Label[];
  readonly idleSeconds: number | undefined;
  readonly writableRoot: boolean;
  readonly host: string;
  readonly runtime: string;
  readonly architecture: string;
  readonly unenforced: readonly string[];
  readonly options: Settings['options'];
  readonly persistence: PersistenceView;
  /** Of their JSON, which is most of the memory that it takes. */
  readonly settingsLength: number;
  private readonly stored: StoredEnding;

  constructor(record: SandboxRecord) {
    const { options, place } = readSettings(record);
    const { keepSeconds, savedAt, keepUntil, ending } = record;
    ({ id: this.id, tenant: this.tenant, createdAt: this.createdAt } = record);
    ({ image: this.image, uid: this.uid, gid: this.gid } = options);
    ({ limits: this.limits, labels: this.labels } = options);
    ({ host: this.host, runtime: this.runtime } = place);
    ({ architecture: this.architecture, unenforced: this.unenforced } = place);
    this.options = options;
    this.settingsLength = record.settings.length;
    this.writableRoot = options.writableRoot ?? false;
    this.idleSeconds = options.idleSeconds ?? undefined;
    // A record with no ending is of one that is just starting, or that a dead server has left.
    const guess = writeEnding('lost', record.hasLease ? null : SERVER_DIED);
    this.stored = JSON.parse(ending ?? guess) as StoredEnding;
    this.expiresAt = keepUntil ?? new Date(Date.now() + keepSeconds * 1000).toISOString();
    this.persistence = { keepSeconds, savedAt, saveError: this.stored.saveError };
  }

  get ending(): SandboxEnding {
    const { ending, endedAt } = this.stored;
    return new SandboxEnding(this, ending, { endedAt, kept: true });
  }
}

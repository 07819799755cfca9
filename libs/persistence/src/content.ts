// What a persistent sandbox's record says, as two texts of JSON: its settings, which lists show, and its
// secrets, which are sealed.
import { badInput, CallboxError, limitExceeded } from '#errors';
import {
  checkRange,
  type CommandInput,
  type Label,
  type Sandbox,
  type SandboxLimits,
  type SandboxOptions,
} from '#sandbox';
import type { SandboxContent, SandboxRecord } from '#store';
import { PERSISTENCE } from './limits.js';
import type { Sealer } from './sealer.js';

const VERSION = 1;

export interface PersistInput {
  readonly keepSeconds?: number | null;
  readonly start?: readonly CommandInput[] | null;
}

export interface StoredPreview {
  readonly id: string;
  readonly port: number;
  readonly secret: string;
}

export interface Settings {
  /** What it starts with. Defaults are filled in, so that a change to the server's does not reach it. */
  readonly options: SandboxOptions & {
    readonly image: string;
    readonly uid: number;
    readonly gid: number;
    readonly limits: SandboxLimits;
    readonly labels: readonly Label[];
  };
  /** Where it last ran. */
  readonly place: Pick<Sandbox, 'host' | 'runtime' | 'architecture' | 'unenforced'>;
}

export interface Secrets {
  readonly env: readonly string[];
  readonly start: readonly CommandInput[];
  readonly previews: readonly StoredPreview[];
}

export interface Content {
  readonly settings: Settings;
  readonly secrets: Secrets;
}

export function checkPersist({ keepSeconds, start }: PersistInput): {
  keepSeconds: number;
  start: readonly CommandInput[];
} {
  const { startCommands, startBytes } = PERSISTENCE;
  if (
    (start?.length ?? 0) > startCommands ||
    Buffer.byteLength(JSON.stringify(start ?? [])) > startBytes
  ) {
    throw limitExceeded(
      `persist.start may have ${startCommands} commands, of ${startBytes} bytes together. Put the rest in a script.`,
    );
  }
  const seconds = keepSeconds ?? PERSISTENCE.defaultKeepSeconds;
  return {
    keepSeconds: checkRange('persist.keepSeconds', seconds, PERSISTENCE.keepSeconds),
    start: start ?? [],
  };
}

export function notPersistent(): CallboxError {
  return badInput(
    'This sandbox was created without persist, so it cannot be stopped. Create it with persist: {}, or save its files with createCheckpoint.',
  );
}

export function settingsOf(sandbox: Sandbox, { ttlSeconds }: SandboxOptions): Settings {
  const { image, uid, gid, limits, labels, layerId, writableRoot, idleSeconds = null } = sandbox;
  const { host, runtime, architecture, unenforced } = sandbox;
  return {
    options: {
      image,
      layerId,
      uid,
      gid,
      limits,
      labels,
      writableRoot,
      idleSeconds,
      network: sandbox.network.setting,
      ttlSeconds: ttlSeconds ?? null,
    },
    place: { host, runtime, architecture, unenforced },
  };
}

export function writeContent(sealer: Sealer, id: string, content: Content): SandboxContent {
  return {
    version: VERSION,
    settings: JSON.stringify(content.settings),
    sealed: sealer.seal(id, JSON.stringify(content.secrets)),
  };
}

/** Later versions keep these fields, so that an older node can still list the sandbox. */
export function readSettings({ settings }: SandboxRecord): Settings {
  return JSON.parse(settings) as Settings;
}

export async function readContent(
  sealer: Sealer,
  record: SandboxRecord & SandboxContent,
): Promise<Content> {
  if (record.version > VERSION) {
    throw new CallboxError(
      'UNAVAILABLE',
      `The sandbox was stored by a newer callbox, in version ${record.version} of its record. Use it through a server of that version.`,
    );
  }
  const secrets = JSON.parse(await sealer.unseal(record.id, record.sealed)) as Secrets;
  return { settings: readSettings(record), secrets };
}

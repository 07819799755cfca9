// The options for a new sandbox, and the spec that results once the defaults are filled in.
import { randomBytes } from 'node:crypto';
import type { NetworkInput } from '#network';
import type { Runtime } from '#runtimes';
import type { Tenant } from './admission.js';
import type { FileInput } from './files/write-files.js';
import { checkIdentity } from './helper/setup.js';
import type { Label } from './labels.js';
import { resolveLimits, type WantedLimits } from './limits.js';
import type { Persistence } from './persistence.js';
import type { SandboxSpec } from './sandbox.js';

export const DEFAULT_ID = 1000;

export interface SandboxOptions {
  readonly image?: string | null;
  /** A sandbox's `layerId`, to get the very image that it had and not what has that name now. */
  readonly layerId?: string | null;
  readonly writableRoot?: boolean | null;
  readonly uid?: number | null;
  readonly gid?: number | null;
  readonly env?: readonly string[] | null;
  readonly labels?: readonly Label[] | null;
  readonly files?: readonly FileInput[] | null;
  readonly limits?: WantedLimits | null;
  readonly network?: NetworkInput | null;
  readonly ttlSeconds?: number | null;
  readonly idleSeconds?: number | null;
}

export interface Requester {
  readonly tenant: Tenant;
  /** When it aborts, a creation that has not finished is undone. */
  readonly signal?: AbortSignal;
  /** The id of the request, for the log. */
  readonly request?: string;
  /** For a sandbox that is stopped, and not destroyed, when its time is up. */
  readonly persistence?: Persistence;
}

export interface SpecDefaults {
  readonly runtime: Runtime;
  readonly defaultImage: string;
  /** In a cluster, the id of the node. */
  readonly idPrefix?: string | undefined;
}

/** Of one length, whatever the prefix. */
export function newId(prefix = ''): string {
  return prefix + randomBytes(12).toString('hex').slice(prefix.length);
}

export function specOf(
  wanted: SandboxOptions,
  { runtime, defaultImage, idPrefix }: SpecDefaults,
): SandboxSpec {
  const spec = {
    id: newId(idPrefix),
    image: wanted.image ?? defaultImage,
    writableRoot: wanted.writableRoot ?? false,
    runtime: runtime.name,
    owner: { uid: wanted.uid ?? DEFAULT_ID, gid: wanted.gid ?? DEFAULT_ID },
    limits: resolveLimits(wanted.limits ?? {}),
  };
  checkIdentity({ ...spec.owner, groups: [] });
  return spec;
}

// What a running sandbox knows of being persistent. libs/persistence does the rest.
import { randomBytes } from 'node:crypto';
import type { Ending } from './endings.js';

/** A persistent sandbox's id, one that begins with it, or the secret of one of its previews. */
const HANDLE = /^(p[\da-f]{15})(?:[\da-f]{8}(?:\.|$)|[\da-f]{32}$)/;

export interface Persistence {
  readonly id: string;
  /** Counts its starts, from 1. */
  readonly number: number;
  /** Undefined at its first start. */
  readonly createdAt: string | undefined;
  /** Called in place of destroying it. `isStill` says whether the reason still holds. */
  discard(ending: Ending, isStill: () => boolean): void;
}

/** It names no node, since the sandbox may start on any. */
export function newPersistentId(): string {
  return `p${randomBytes(12).toString('hex').slice(1)}`;
}

/**
 * The start of a persistent sandbox's id, which its previews' secrets share, so that both lead to its
 * record. Undefined for anything else.
 */
export function handleIn(text: string): string | undefined {
  return HANDLE.exec(text)?.[1];
}

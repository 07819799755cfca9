// What differs between Node and a browser, apart from HTTP.

interface Globals {
  readonly process?: {
    getBuiltinModule?(name: string): unknown;
    env?: Record<string, string | undefined>;
  };
  readonly location?: { origin: string };
  readonly WebSocket?: new (url: string, protocol: string) => RawSocket;
}

/** What a browser's WebSocket and that of the package ws have in common. */
export interface RawSocket {
  readonly bufferedAmount: number;
  onopen: (() => void) | null;
  onmessage: ((event: { data: unknown }) => void) | null;
  onerror: ((event: { message?: string }) => void) | null;
  onclose: ((event: { code: number; reason: string }) => void) | null;
  send(text: string): void;
  close(): void;
  /** Only in ws. */
  terminate?(): void;
  on?(event: 'upgrade', listener: (response: { socket: Handle }) => void): void;
}

/** Something that keeps Node running, unless it is told not to. */
export interface Handle {
  ref?(): unknown;
  unref?(): unknown;
}

const { process, location } = globalThis as Globals;

export const IS_NODE = process?.getBuiltinModule !== undefined;

/** In place of an import, which a browser's bundler would try to follow. */
export function nodeModule<Module>(name: string): Module {
  return process?.getBuiltinModule?.(`node:${name}`) as Module;
}

export const PAGE_ORIGIN = location?.origin;

export function environment(name: string): string | undefined {
  return process?.env?.[name]?.trim() || undefined;
}

/** Node 22 has a WebSocket of its own, but it cannot be kept from holding the process open. */
export async function openWebSocket(url: string, protocol: string): Promise<RawSocket> {
  const { WebSocket } = (IS_NODE ? await import('ws') : globalThis) as unknown as Required<Globals>;
  return new WebSocket(url, protocol);
}

export function inBackground<Timer>(timer: Timer): Timer {
  (timer as Handle).unref?.();
  return timer;
}

// TypeScript's `await using` needs the symbol, which some browsers lack. Other compilers fall back on
// this same registered one.
(Symbol as { asyncDispose?: symbol }).asyncDispose ??= Symbol.for('Symbol.asyncDispose');

import { Abi, type Architecture } from './abi.js';
import { arm64 } from './arm64.generated.js';
import { errnoMessages } from './errno-messages.generated.js';
import { x86_64 } from './x86_64.generated.js';

export const ABIS: Readonly<Record<Architecture, Abi>> = {
  x86_64: new Abi('x86_64', x86_64),
  arm64: new Abi('arm64', arm64),
};

/** The same on both architectures. */
export const ERRNO_NAMES: readonly string[] = Object.keys(errnoMessages);

/** What strerror says. */
export function errnoMessage(name: string): string {
  return errnoMessages[name] ?? name;
}

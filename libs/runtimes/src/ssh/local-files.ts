// The server's own SSH files: keys, and lists of known hosts.
import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

const MAX_BYTES = 32 << 20;

/** Those of these names in ~/.ssh that exist. */
export function findUsersFiles(...names: string[]): string[] {
  try {
    return names.map((name) => join(homedir(), '.ssh', name)).filter((path) => existsSync(path));
  } catch {
    // A user may have no home.
    return [];
  }
}

/** Both kinds of file are ASCII, so a zero byte marks UTF-16, which PowerShell's ">" writes. */
export async function readSshFile(path: string): Promise<string> {
  if ((await stat(path)).size > MAX_BYTES) {
    throw new Error(`it is larger than ${MAX_BYTES} bytes`);
  }

  const bytes = await readFile(path);
  const zero = bytes.subarray(0, 4).indexOf(0);
  const encoding = zero === -1 ? 'utf-8' : zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
  return new TextDecoder(encoding).decode(bytes);
}

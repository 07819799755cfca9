// A key in a file of the data folder, made when it is first needed.
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '#errors';
import { SettingsError } from '../config/settings-error.js';

const FORMAT_VERSION = 1;

const keyFile = z.object({ version: z.literal(FORMAT_VERSION), key: z.string().min(1) });

export interface KeyFile {
  readonly name: string;
  readonly newKey: () => string;
  /** What to do if the file is damaged. */
  readonly advice: string;
}

/** Written whole and then linked, so a crash or a second server never leaves half a key. */
function create(path: string, key: string): void {
  const temporary = `${path}.${process.pid}`;
  writeFileSync(temporary, `${JSON.stringify({ version: FORMAT_VERSION, key })}\n`, {
    mode: 0o600,
    flush: true,
  });
  try {
    linkSync(temporary, path);
  } catch (error) {
    if (!existsSync(path)) {
      throw error;
    }
  } finally {
    rmSync(temporary);
  }
}

export function loadKeyFile(dataDir: string, { name, newKey, advice }: KeyFile): string {
  const path = join(dataDir, name);
  let text: string;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    if (!existsSync(path)) {
      create(path, newKey());
    }
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new SettingsError(`CALLBOX_DATA_DIR (${dataDir}) cannot be used: ${messageOf(error)}`);
  }

  try {
    return keyFile.parse(JSON.parse(text)).key;
  } catch {
    throw new SettingsError(`${path} is not a key file of version ${FORMAT_VERSION}. ${advice}`);
  }
}

/** Undefined if no server has made it. */
export function readKeyFile(dataDir: string, file: KeyFile): string | undefined {
  return existsSync(join(dataDir, file.name)) ? loadKeyFile(dataDir, file) : undefined;
}

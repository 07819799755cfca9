// The administrator's key, made at the first start and kept in the data folder, or with a database URL
// in that database, so that every node has the same.
import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '#errors';
import type { Store, StoreSettings } from '#store';
import { SettingsError } from '../config/settings-error.js';

const FILE_NAME = 'admin-key.json';
const FORMAT_VERSION = 1;

const keyFile = z.object({ version: z.literal(FORMAT_VERSION), key: z.string().min(1) });

function newKey(): string {
  return `cbx_${randomBytes(24).toString('base64url')}`;
}

/** Written whole and then linked, so a crash or a second server never leaves half a key. */
function create(path: string): void {
  const key = newKey();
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

function loadFile(dataDir: string): string {
  const path = join(dataDir, FILE_NAME);
  let text: string;
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    if (!existsSync(path)) {
      create(path);
    }
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new SettingsError(`CALLBOX_DATA_DIR (${dataDir}) cannot be used: ${messageOf(error)}`);
  }

  try {
    return keyFile.parse(JSON.parse(text)).key;
  } catch {
    throw new SettingsError(
      `${path} is not a key file of version ${FORMAT_VERSION}. Remove it to get a new key, or set CALLBOX_API_KEY.`,
    );
  }
}

/** The data folder's, if a server has made one. */
export function readAdminKey(dataDir: string): string | undefined {
  return existsSync(join(dataDir, FILE_NAME)) ? loadFile(dataDir) : undefined;
}

export async function loadAdminKey(settings: StoreSettings, store: Store): Promise<string> {
  return settings.databaseUrl === undefined
    ? loadFile(settings.dataDir)
    : store.administratorKey(newKey());
}

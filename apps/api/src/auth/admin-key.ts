// The administrator's key, made at the first start and kept in the data folder, or with a database URL
// in that database, so that every node has the same.
import { randomBytes } from 'node:crypto';
import type { Store, StoreSettings } from '#store';
import { type KeyFile, loadKeyFile, readKeyFile } from './key-file.js';

const FILE: KeyFile = {
  name: 'admin-key.json',
  newKey: () => `cbx_${randomBytes(24).toString('base64url')}`,
  advice: 'Remove it to get a new key, or set CALLBOX_API_KEY.',
};

/** The data folder's, if a server has made one. */
export function readAdminKey(dataDir: string): string | undefined {
  return readKeyFile(dataDir, FILE);
}

export async function loadAdminKey(settings: StoreSettings, store: Store): Promise<string> {
  return settings.databaseUrl === undefined
    ? loadKeyFile(settings.dataDir, FILE)
    : store.administratorKey(FILE.newKey());
}

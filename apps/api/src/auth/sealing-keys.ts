// The keys that seal the secrets of persistent sandboxes. One machine keeps its own beside its database, so
// that a copy of the database alone gives none away. Nodes share nothing but theirs, which therefore has it.
import { randomBytes } from 'node:crypto';
import type { Store, StoreSettings } from '#store';
import { type KeyFile, loadKeyFile, readKeyFile } from './key-file.js';

const FILE: KeyFile = {
  name: 'sealing-key.json',
  newKey: () => randomBytes(32).toString('hex'),
  advice: 'Put it back from a backup. With a new one, no stopped sandbox could start.',
};

export function readSealingKey(dataDir: string): string | undefined {
  return readKeyFile(dataDir, FILE);
}

/** The operator's come first. The made ones stay, to open what was sealed before those were set. */
export async function loadSealingKeys(
  {
    dataDir,
    databaseUrl,
    isTemporary,
    sealingKeys,
  }: StoreSettings & { readonly sealingKeys: string[] },
  store: Store,
): Promise<string[]> {
  const hasFile = databaseUrl === undefined && !isTemporary;
  const made = hasFile ? [loadKeyFile(dataDir, FILE)] : await store.sealingKeys();
  return [...sealingKeys, ...made];
}

import { badInput, messageOf } from '#errors';
import { loadSettings, readAdminKey, readSealingKey } from '#settings';
import { copyDatabase, type CopyReport } from '#store';
import { printTable } from './table.js';

const REPORT_VERSION = 1;

const ABOUT_THE_KEY = {
  copied: "The administrator's key was copied too.",
  kept: "The database already has an administrator's key, so this machine's was not copied.",
  none: '',
};

function print({ from, to, copied, storedBytes, administratorKey }: CopyReport): void {
  console.log(`Copied ${from} to ${to}, and checked every row.\n`);
  const counts = Object.entries({ ...copied, 'bytes stored': storedBytes });
  printTable(counts.map(([what, count]) => [`  ${what}`, String(count)]));
  console.log(
    `\nStart the servers with the same CALLBOX_DATABASE_URL. ${ABOUT_THE_KEY[administratorKey]}`.trimEnd(),
  );
}

export async function copy({ json }: { json?: boolean }): Promise<void> {
  try {
    const { dataDir, databaseUrl, apiKey } = loadSettings(process.env);
    if (databaseUrl === undefined) {
      throw badInput(
        'Set CALLBOX_DATABASE_URL to the database to copy into, such as "postgres://user:password@host/callbox".',
      );
    }
    // If the settings give a key, the stored key that it replaced must not become valid again.
    const administratorKey = apiKey === undefined ? readAdminKey(dataDir) : undefined;
    const sealingKey = readSealingKey(dataDir);
    const report = await copyDatabase({ dataDir, databaseUrl, administratorKey, sealingKey });
    if (json) {
      console.log(JSON.stringify({ version: REPORT_VERSION, ...report }, null, 2));
    } else {
      print(report);
    }
  } catch (error) {
    console.error(`callbox: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}

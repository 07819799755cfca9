// What the SDK adds to a call, and what it weighs in a page.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { createSandbox } from '#client';
import { ONE_CALL } from './cases.js';
import type { Row } from './row.js';
import type { Client } from './client.js';
import { sideBySide } from './measure.js';

export async function sdkCosts(client: Client): Promise<Row[]> {
  const { url, key } = client.server;
  const sandbox = await createSandbox({ url, key });
  const [ms = NaN, baselineMs = NaN] = await sideBySide(
    [() => sandbox.calls.access({ path: '.', mode: ['F_OK'] }), 100],
    [() => client.call(sandbox.id, ONE_CALL), 100],
  );
  await sandbox.destroy();

  const kilobytes = gzipSync(readFileSync('dist/client/browser.js')).length / 1000;
  return [
    { work: 'one call through the SDK', ms, baseline: 'the same with fetch', baselineMs },
    {
      work: "the browser's SDK, gzipped, in kB",
      ms: kilobytes,
      baseline: 'its limit',
      baselineMs: 30,
      target: 1,
    },
  ];
}

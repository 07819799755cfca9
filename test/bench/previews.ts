// What the way through the helper costs a visitor.
import { once } from 'node:events';
import { Agent, get, type IncomingMessage, type RequestOptions } from 'node:http';
import { finished } from 'node:stream/promises';
import { ONE_CALL } from './cases.js';
import type { Client } from './client.js';
import { sideBySide } from './measure.js';
import type { Row } from './row.js';

const SERVE = 'echo hello >small; head -c 33554432 /dev/urandom >large; busybox httpd -p 8000';

export async function previewVisits(client: Client): Promise<Row[]> {
  const id = await client.create();
  const { createPreview } = await client.send(`mutation {
    runCommand(sandbox: "${id}", command: { shell: "${SERVE}" }) { verdict }
    createPreview(port: 8000) { url }
  }`);

  const agent = new Agent({ keepAlive: true });
  const read = async (path: string, headers: RequestOptions['headers']): Promise<void> => {
    const request = get(new URL(path, client.server.url), { agent, headers });
    const [answer] = (await once(request, 'response')) as [IncomingMessage];
    if (answer.statusCode !== 200) {
      throw new Error(`${path} gave status ${answer.statusCode}.`);
    }
    await finished(answer.resume());
  };
  const visitor = { host: new URL(createPreview?.url as string).host };
  const owner = { authorization: `Bearer ${client.server.key}` };

  const [smallMs = NaN, callMs = NaN, largeMs = NaN, routeMs = NaN] = await sideBySide(
    [() => read('/small', visitor), 30],
    [() => client.call(id, ONE_CALL), 30],
    [() => read('/large', visitor), 1],
    [() => read(`/sandboxes/${id}/file?path=large`, owner), 1],
  );
  agent.destroy();
  await client.destroy(id);
  return [
    {
      work: 'a small page through a preview, from busybox httpd',
      ms: smallMs,
      baseline: 'one call',
      baselineMs: callMs,
    },
    {
      work: '32 MiB through a preview',
      ms: largeMs,
      baseline: 'the same from the file route',
      baselineMs: routeMs,
    },
  ];
}

// What the SDK adds to a web page, and the Python SDK to a request.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { runPython } from '../support/python.js';
import type { Client } from './client.js';
import { repeats, ROUNDS } from './measure.js';
import type { Row } from './row.js';

export function sdkSize(): Row {
  return {
    work: "the browser's SDK, gzipped",
    figure: gzipSync(readFileSync('dist/client/browser.js')).length / 1000,
    baseline: 'its budget',
    baselineFigure: 30,
    unit: 'kB',
    target: 1,
  };
}

export async function pythonCall({ server }: Client): Promise<Row> {
  const output = await runPython(['sdks/python/bench.py', String(ROUNDS), String(repeats(500))], {
    PYTHONPATH: 'sdks/python/src',
    CALLBOX_URL: server.url,
    CALLBOX_API_KEY: server.key,
  });
  const [figure, baselineFigure] = JSON.parse(output) as [number, number];
  return {
    work: 'one call through the Python SDK',
    figure,
    baseline: 'the same request with httpx',
    baselineFigure,
    target: 1.3,
  };
}

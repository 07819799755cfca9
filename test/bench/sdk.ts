// What the SDK adds to a web page.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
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

// A download through the allow-list, against the same one from outside the sandbox.
import { execFile } from 'node:child_process';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { listen } from '../support/mirror.js';
import { compare } from './measure.js';
import type { Row } from './row.js';
import { withServer } from './servers.js';

const PIECE = Buffer.alloc(1 << 20, 'x');
const PIECES = 256;
const CURL = ['-fsS', '-o', '/dev/null'];

export async function download(): Promise<Row> {
  const origin = createServer((_request, response) => {
    response.setHeader('content-length', PIECES * PIECE.length);
    Readable.from(Array<Buffer>(PIECES).fill(PIECE)).pipe(response);
  });
  const address = `127.0.0.1:${await listen(origin)}`;
  const settings = {
    CALLBOX_NETWORK_ALLOW: 'files.test:80',
    CALLBOX_NETWORK_ROUTES: `files.test:80=${address}`,
  };

  return withServer(async (client) => {
    const id = await client.create({ network: { allow: ['files.test:80'] } });
    return compare(
      {
        work: `a download of ${PIECES} MiB through the allow-list`,
        baseline: 'curl outside',
        target: 3,
      },
      [() => client.run(id, { argv: ['curl', ...CURL, 'http://files.test/'] }), 1],
      [() => promisify(execFile)('curl', [...CURL, '--noproxy', '*', `http://${address}/`]), 1],
    );
  }, settings).finally(() => origin.close());
}

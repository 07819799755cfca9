import { Readable } from 'node:stream';
import type { onSendHookHandler } from 'fastify';
import { GRAPHQL_PATH } from '../graphql/path.js';
import { jsonChunks, jsonText } from '../json/write-json.js';
import { STALL_MS } from '../requests/stall.js';

/** Writes a large GraphQL result at its reader's pace, and cuts off a reader that stalls. */
export const sendResult: onSendHookHandler = (request, _reply, payload, done) => {
  const { callboxScope: scope, routeOptions } = request;
  if (!scope || routeOptions.url !== GRAPHQL_PATH) {
    done(null, payload);
    return;
  }

  const { socket } = request.raw;
  const timer = setTimeout(() => socket.destroy(), STALL_MS);
  scope.whenOver(() => clearTimeout(timer));
  const { largeResult, pacer } = scope;
  scope.largeResult = undefined;

  async function* chunks(): AsyncGenerator<string | Buffer> {
    for await (const chunk of jsonChunks(largeResult, pacer)) {
      timer.refresh();
      yield chunk;
    }
  }
  if (largeResult && scope.size.isLarge) {
    done(null, Readable.from(chunks(), { objectMode: false }));
  } else {
    done(null, largeResult ? jsonText(largeResult) : payload);
  }
};

// Passes a request of a file route to the sandbox's node. Both bodies stream, at their readers' pace.
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { requestScopeOf } from '../http/scope.js';
import { silenceOf } from './absent.js';
import type { Router } from './router.js';

const OF_REQUEST = ['content-type', 'content-length', 'content-encoding'];

/** The rest are of the connection, or this node adds them itself. */
const OF_ANSWER =
  /^(content-.*|callbox-mode|x-content-type-options|cache-control|retry-after|www-authenticate)$/;

export type Handler = (
  request: FastifyRequest<{ Params: { id: string } }>,
  reply: FastifyReply,
) => Promise<unknown>;

/** Leaves the request to `handle` if the sandbox is this node's to answer for. */
export async function passTransfer(
  router: Router,
  request: Parameters<Handler>[0],
  reply: FastifyReply,
  handle: Handler,
): Promise<unknown> {
  const { method, url: path, raw, params } = request;
  const scope = requestScopeOf(request);
  const node = scope.mark ? undefined : await router.findOwner(params.id);
  if (!node) {
    return handle(request, reply);
  }

  const { headers, entry, signal } = router.credentialsOf(scope);
  const body = method === 'PUT' ? raw : undefined;
  const given = OF_REQUEST.filter((name) => body && name in raw.headers);
  const all = [...headers, ...given.flatMap((name) => [name, String(raw.headers[name])])];

  let answer: IncomingMessage;
  try {
    answer = await router.peers.send(node, { method, path, headers: all, body, entry, signal });
  } catch (error) {
    await router.settle(node, error, signal);
    return handle(request, reply);
  }

  const content = async function* (): AsyncGenerator<Buffer> {
    try {
      yield* answer;
    } catch (error) {
      // Once the client has the head, all that it can be told is that the rest is missing.
      if (!reply.raw.headersSent) {
        await router.settle(node, error, signal);
      }
      throw silenceOf(router.stateOfNode(node));
    }
  };
  const kept = Object.entries(answer.headers).filter(([name]) => OF_ANSWER.test(name));
  if (!raw.complete && answer.headers.connection === 'close') {
    void reply.header('connection', 'close');
  }
  return reply
    .status(answer.statusCode ?? 0)
    .headers(Object.fromEntries(kept))
    .send(Readable.from(content(), { objectMode: false }));
}

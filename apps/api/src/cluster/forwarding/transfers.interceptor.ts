// Forwards a request of a file route to the sandbox's node. Both bodies stream, at their readers' pace.
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import {
  type CallHandler,
  type ExecutionContext,
  Inject,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Observable, of } from 'rxjs';
import { noAnswerError, Router } from '#cluster';
import { requestScopeOf } from '../../http/scope.js';

const OF_REQUEST = ['content-type', 'content-length', 'content-encoding'];

/** The response headers to relay. The rest are hop-by-hop, or this node adds them itself. */
const OF_ANSWER =
  /^(content-.*|callbox-mode|x-content-type-options|cache-control|retry-after|www-authenticate)$/;

type Request = FastifyRequest<{ Params: { id: string } }>;

/** Gives the body of the owner's answer, or undefined if the sandbox is this node's to answer for. */
async function forward(
  router: Router,
  request: Request,
  reply: FastifyReply,
): Promise<Readable | undefined> {
  const { method, url: path, raw, params } = request;
  const scope = requestScopeOf(request);
  const node = scope.peerToken ? undefined : await router.findOwner(params.id);
  if (!node) {
    return undefined;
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
    if (body) {
      // Some of it has been read, so it cannot be served here either.
      router.remote.noteUnanswered(signal);
    }
    return undefined;
  }

  const content = async function* (): AsyncGenerator<Buffer> {
    try {
      yield* answer;
    } catch (error) {
      // Once the headers are sent, the client can no longer be told why the transfer failed.
      if (!reply.raw.headersSent) {
        await router.settle(node, error, signal);
      }
      throw noAnswerError(router.stateOfNode(node));
    }
  };
  const kept = Object.entries(answer.headers).filter(([name]) => OF_ANSWER.test(name));
  if (!raw.complete && answer.headers.connection === 'close') {
    void reply.header('connection', 'close');
  }
  void reply.status(answer.statusCode ?? 0).headers(Object.fromEntries(kept));
  return Readable.from(content(), { objectMode: false });
}

@Injectable()
export class ForwardTransfers implements NestInterceptor {
  constructor(@Inject(Router) private readonly router: Router | null) {}

  async intercept(context: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    const http = context.switchToHttp();
    const body = this.router && (await forward(this.router, http.getRequest(), http.getResponse()));
    return body ? of(body) : next.handle();
  }
}

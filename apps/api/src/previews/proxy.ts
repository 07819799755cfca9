// Carries one request from a visitor to a guest, and its answer back.
//
// Each request has a tunnel of its own, which then closes. A connection inside costs little, and one
// that was kept would hold up a server that takes one at a time. The visitor's own is kept alive.
import {
  type ClientRequest,
  type IncomingMessage,
  type OutgoingMessage,
  request as send,
  type ServerResponse,
} from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { Inject, Injectable } from '@nestjs/common';
import { NODE_HEADER } from '#cluster';
import { handleIn, PREVIEWS, type Tunnel } from '#sandbox';
import { bearerOf, isSameKey } from '../auth/authenticator.js';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import {
  hasBody,
  type Header,
  headersForGuest,
  headersForVisitor,
  upgradeHeaders,
} from './headers.js';
import { Previews } from './previews.service.js';
import { Refusal } from './refusal.js';

export const SWITCHING_PROTOCOLS = 101;
const FIRST_FINAL_STATUS = 200;
const OVER = new Error('The request is over.');

export interface PreviewRequest {
  readonly secret: string;
  /** The path and query, as they were sent. */
  readonly target: string;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly wantsUpgrade: boolean;
}

/** Resolves once the head of the answer has come. After an upgrade, the rest is left in the tunnel. */
function answerTo(outgoing: ClientRequest, tunnel: Tunnel): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    outgoing.on('error', reject).on('response', resolve);
    outgoing.on('upgrade', (answer, _tunnel, early) => {
      tunnel.unshift(early);
      resolve(answer);
    });
    outgoing.on('close', () => reject(OVER));
  });
}

/** Node's flushHeaders would encode each byte above 127 once more, as UTF-8. */
function sendHead(message: OutgoingMessage): void {
  message.write(Buffer.alloc(0));
}

function ask(
  incoming: PreviewRequest,
  tunnel: Tunnel,
  headers: Header[],
): Promise<IncomingMessage> {
  const { request, target, wantsUpgrade } = incoming;
  const connection = wantsUpgrade ? upgradeHeaders(request) : [['Connection', 'close']];

  const outgoing = send({
    createConnection: () => tunnel,
    method: request.method,
    path: target,
    headers: [...headers, ...connection].flat(),
  });
  if (wantsUpgrade || !hasBody(request)) {
    outgoing.end();
  } else {
    sendHead(outgoing);
    // What a guest leaves unread is dropped, so that the visitor gets as far as its answer.
    request.pipe(outgoing).on('unpipe', () => request.resume());
  }
  return answerTo(outgoing, tunnel);
}

export function relayAnswer(
  answer: IncomingMessage,
  headers: Header[],
  response: ServerResponse,
): void {
  if (answer.headers['x-request-id']) {
    response.removeHeader('x-request-id');
  }
  headers.forEach(([name, value]) => response.appendHeader(name, value));
  response.writeHead(answer.statusCode ?? 0);
  // An event stream may have nothing to say for a while.
  if (answer.readableLength === 0) {
    sendHead(response);
  }
  // An answer that is cut short must not look whole.
  answer.on('error', () => response.destroy()).pipe(response);
}

export function relayBytes(
  answer: IncomingMessage,
  headers: Header[],
  tunnel: Duplex,
  socket: Socket,
): void {
  const lines = [...upgradeHeaders(answer), ...headers].map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  socket.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`, 'latin1');
  socket.pipe(tunnel).pipe(socket);
  tunnel.on('error', () => socket.destroy());
  tunnel.on('end', () => socket.destroySoon());
}

/** Keys and tokens are known by their prefix, so that revoked and expired ones count too. */
function isOurKey(settings: Settings, authorization: string): boolean {
  const bearer = bearerOf(authorization) ?? '';
  return (
    /cbx[st]?_/.test(authorization) ||
    [settings.apiKey, settings.metricsKey].some((key) => key && isSameKey(bearer, key))
  );
}

/** Aborts when the visitor has its answer or has left. */
export function controllerFor({ request, response }: PreviewRequest): AbortController {
  const controller = new AbortController();
  const { socket } = request;
  const end = (): void => {
    socket.off('close', end);
    controller.abort(OVER);
  };
  // A pipelined response that still waits for its turn is not told that the connection has closed.
  socket.setMaxListeners(0).on('close', end);
  socket.setTimeout(PREVIEWS.silenceMs);
  response.on('close', end);
  if (socket.destroyed) {
    end();
  }
  return controller;
}

@Injectable()
export class PreviewProxy {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly previews: Previews,
  ) {}

  async serve(incoming: PreviewRequest): Promise<void> {
    const { previews, settings } = this;
    const { request, response, wantsUpgrade } = incoming;
    const controller = controllerFor(incoming);
    let port = 0;

    try {
      if (handleIn(incoming.secret)) {
        await previews.wake(incoming.secret);
      }
      controller.signal.throwIfAborted();
      const preview = previews.admit(incoming.secret, controller);
      port = preview.port;
      const { 'content-length': length, 'transfer-encoding': coding } = request.headers;
      if (wantsUpgrade && (coding || Number(length))) {
        throw Refusal.unsupported('a request that has both a body and an Upgrade header');
      }

      const tunnel = await previews.connect(preview, controller.signal);
      const headers = headersForGuest(request, previews.origins.scheme, (value) =>
        isOurKey(settings, value),
      );
      tunnel.limitSilence(PREVIEWS.answerMs);
      const answer = await ask(incoming, tunnel, headers);
      tunnel.limitSilence(PREVIEWS.silenceMs);

      const { statusCode = 0 } = answer;
      controller.signal.throwIfAborted();
      if (statusCode === SWITCHING_PROTOCOLS && wantsUpgrade && answer.headers.upgrade) {
        const own: Header[] = request.peerToken ? [[NODE_HEADER, request.peerToken.to]] : [];
        relayBytes(answer, [...headersForVisitor(answer), ...own], tunnel, request.socket);
      } else if (statusCode >= FIRST_FINAL_STATUS) {
        relayAnswer(answer, headersForVisitor(answer), response);
      } else {
        throw OVER;
      }

      // Destroy the socket, since a visitor that has stopped reading would not see the response
      // end.
      const cutOff = (): void => void (response.writableFinished || request.socket.destroy());
      controller.signal.addEventListener('abort', cutOff);
      tunnel.on('error', () => answer.complete || cutOff());
    } catch (error) {
      Refusal.from(controller.signal.reason ?? error, port).send(response);
    }
  }
}

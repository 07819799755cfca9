// Tells preview requests from the API's by the Host header, before anything else looks at them.
import { type IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { NODE_HEADER, Router } from '#cluster';
import { forwardPreviewRequest } from './forwarding.js';
import { Previews } from './previews.service.js';
import { PreviewProxy } from './proxy.js';

/** Node gives an upgrade request no response object, so this makes one for an ordinary answer. */
function responseOn(socket: Socket, request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request);
  response.shouldKeepAlive = false;
  if (request.peerToken) {
    response.setHeader(NODE_HEADER, request.peerToken.to);
  }
  response.assignSocket(socket);
  response.on('finish', () => socket.destroySoon());
  socket.on('drain', () => response.emit('drain'));
  socket.on('error', () => socket.destroy()).on('timeout', () => socket.destroy());
  return response;
}

@Injectable()
export class PreviewRouting {
  constructor(
    private readonly previews: Previews,
    private readonly proxy: PreviewProxy,
    @Inject(Router) private readonly router: Router | null,
  ) {}

  isPreview({ headers }: IncomingMessage): boolean {
    return this.previews.origins.secretIn(headers.host) !== undefined;
  }

  /** `target` is the path and query, as they were sent. */
  async serve(
    request: IncomingMessage,
    target: string,
    response: ServerResponse,
    wantsUpgrade = false,
  ): Promise<void> {
    const secret = this.previews.origins.secretIn(request.headers.host) ?? '';
    const incoming = { secret, target, request, response, wantsUpgrade };
    if (!this.router || !(await forwardPreviewRequest(this.router, incoming))) {
      await this.proxy.serve(incoming);
    }
  }

  /** Returns false for an upgrade that is not a preview's. */
  takeUpgrade(request: IncomingMessage, socket: Socket, head: Buffer): boolean {
    if (!this.isPreview(request)) {
      return false;
    }
    socket.unshift(head);
    void this.serve(request, request.url ?? '/', responseOn(socket, request), true);
    return true;
  }
}

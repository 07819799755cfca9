// Forwards a preview request to the node that has the preview. That node does all the filtering and refusing.
import type { IncomingMessage } from 'node:http';
import { type Node, PeerError, type Router } from '#cluster';
import { handleIn } from '#sandbox';
import { hasBody, headersForOwner, headersFromOwner, upgradeHeaders } from './headers.js';
import {
  controllerFor,
  relayAnswer,
  relayBytes,
  SWITCHING_PROTOCOLS,
  type PreviewRequest,
} from './proxy.js';
import { Refusal } from './refusal.js';

function ask(
  router: Router,
  node: Node,
  incoming: PreviewRequest,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const { request, response, target: path, wantsUpgrade } = incoming;
  const { host } = request.headers;
  const id = response.getHeader('x-request-id') as string | undefined;
  return router.peers.send(node, {
    method: request.method ?? 'GET',
    path,
    headers: [...headersForOwner(request), ...(wantsUpgrade ? upgradeHeaders(request) : [])].flat(),
    body: !wantsUpgrade && hasBody(request) ? request : undefined,
    entry: { host, request: id },
    signal,
  });
}

function refusalFor(state: string | undefined): Refusal {
  return state === 'lost' || state === 'stopped'
    ? Refusal.ended(`its sandbox has ended (${state})`)
    : Refusal.unreachable();
}

/** False if the preview is this node's to answer for. */
export async function forwardPreviewRequest(
  router: Router,
  incoming: PreviewRequest,
): Promise<boolean> {
  const { request, response, secret } = incoming;
  const node = request.peerToken ? undefined : await router.findOwner(secret);
  if (!node) {
    const state = router.stateOf(secret);
    if (state) {
      refusalFor(state).send(response);
    }
    return state !== undefined;
  }

  const { signal } = controllerFor(incoming);
  try {
    const answer = await ask(router, node, incoming, signal);
    if (answer.statusCode === SWITCHING_PROTOCOLS) {
      const { socket } = answer;
      relayBytes(answer, headersFromOwner(answer), socket, request.socket);
      socket.on('close', () => socket.readableEnded || request.socket.destroy());
    } else {
      response.removeHeader('x-request-id');
      relayAnswer(answer, headersFromOwner(answer), response);
    }
  } catch (error) {
    await router.settle(node, error, signal).catch(() => undefined);
    if (!handleIn(secret)) {
      refusalFor(router.stateOfNode(node)).send(response);
    } else if (error instanceof PeerError && error.isGone && !hasBody(request)) {
      // Nothing of it was sent, and its sandbox can start on this node.
      return false;
    } else {
      Refusal.unreachable().send(response);
    }
  }
  return true;
}

// The endings of a tenant's sandboxes on the other nodes, for one subscriber. Each node is followed on
// a WebSocket of its own, and also says which sandboxes it has, since a node that is lost can report nothing.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import {
  type EndedSandbox,
  type EndingFeed,
  isVisibleTo,
  type NumberedEnding,
  type Sandbox,
  SandboxEnding,
  type Sandboxes,
  type Tenant,
} from '#sandbox';
import { isAlive, type Node } from './directory.js';
import { endingOnNode } from './remote-sandboxes.js';
import type { Router } from './router.js';

/** The number is the protocol's version. */
export const ENDINGS_PATH = '/cluster/endings/1';

const RETRY_MS = 250;
/** A subscription begins without a node that takes longer than this to answer. */
const FIRST_ANSWER_MS = 2000;
const MAX_UNSENT_BYTES = 16 << 20;

interface Request {
  readonly tenant: Tenant;
  /** The number of the last ending that the follower has had. Left out: it wants only new ones. */
  readonly after?: number | undefined;
}

type Message =
  | { readonly running: readonly EndedSandbox[]; readonly number: number }
  | { readonly started: EndedSandbox }
  | NumberedEnding;

function summaryOf({ id, labels }: Sandbox): EndedSandbox {
  return { id, labels };
}

/** The end of the socket that has the sandboxes. Its peer token has been checked. */
export function serveEndings(socket: WebSocket, sandboxes: Sandboxes): void {
  const { endings, events } = sandboxes;
  const send = (message: Message): void =>
    socket.bufferedAmount > MAX_UNSENT_BYTES
      ? socket.terminate()
      : socket.send(JSON.stringify(message));

  socket.on('error', () => socket.terminate());
  socket.once('message', (data: Buffer) => {
    const { tenant, after = endings.number } = JSON.parse(data.toString()) as Request;
    const onStart = (sandbox: Sandbox): void => {
      if (isVisibleTo(tenant, sandboxes.tenantOf(sandbox) ?? '')) {
        send({ started: summaryOf(sandbox) });
      }
    };
    const onEnding = (owner: string, ending: NumberedEnding): void => {
      if (isVisibleTo(tenant, owner)) {
        send(ending);
      }
    };

    endings.after(after, tenant).forEach(send);
    send({ running: sandboxes.list(tenant).map(summaryOf), number: endings.number });
    events.on('created', onStart);
    endings.on('added', onEnding);
    socket.on('close', () => {
      events.off('created', onStart);
      endings.off('added', onEnding);
    });
  });
}

async function follow(
  router: Router,
  node: Node,
  feed: EndingFeed,
  from: Request['after'],
  onAnswer?: () => void,
): Promise<void> {
  const { signal } = feed;
  const { name, reachesAllTenants = false } = feed.tenant;
  const running = new Map<string, EndedSandbox>();
  let after = from;

  const forget = (id: string): void => {
    const sandbox = running.get(id);
    if (sandbox) {
      running.delete(id);
      feed.release(sandbox);
    }
  };
  const keep = (sandbox: EndedSandbox): void => {
    forget(sandbox.id);
    if (feed.hold(sandbox)) {
      running.set(sandbox.id, sandbox);
    }
  };
  const receive = (data: Buffer): void => {
    const message = JSON.parse(data.toString()) as Message;
    if ('started' in message) {
      keep(message.started);
      return;
    }
    after = message.number;
    if ('running' in message) {
      running.forEach(({ id }) => forget(id));
      message.running.forEach(keep);
      onAnswer?.();
    } else {
      forget(message.ending.sandbox);
      feed.add(SandboxEnding.revive(message.ending));
    }
  };
  const listen = (socket: WebSocket): Promise<unknown> => {
    const request: Request = { tenant: { name, reachesAllTenants, quotas: undefined }, after };
    socket.on('message', receive).send(JSON.stringify(request));
    return once(socket, 'close');
  };

  while (!signal.aborted && !router.isClosed && isAlive(router.stateOfNode(node))) {
    await router.peers.connect(node, { path: ENDINGS_PATH, signal }, listen).catch(() => undefined);
    await sleep(RETRY_MS, undefined, { ref: false });
  }
  const state = router.stateOfNode(node);
  if (state === 'lost' || state === 'stopped') {
    running.forEach((sandbox) => feed.add(endingOnNode(sandbox, state)));
  }
  running.forEach(({ id }) => forget(id));
}

/** Adds them to the feed until it closes. Resolves when the nodes that live now are being followed. */
export async function followEndings(router: Router, feed: EndingFeed): Promise<void> {
  const nodes = await router.everyOther();
  if (feed.signal.aborted) {
    return;
  }
  // All the endings of a node that joins later are news.
  const onFound = (node: Node): void => void follow(router, node, feed, 0);
  router.directory.on('found', onFound);
  feed.signal.addEventListener('abort', () => router.directory.off('found', onFound));

  const answers = nodes.map(
    (node) => new Promise<void>((resolve) => void follow(router, node, feed, undefined, resolve)),
  );
  await Promise.race([Promise.all(answers), sleep(FIRST_ANSWER_MS, undefined, { ref: false })]);
}

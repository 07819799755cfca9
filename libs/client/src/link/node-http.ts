// HTTP in Node. Its fetch cannot be told which kept connections to distrust, does not say whether a
// request ever left, and gives up on any answer after five minutes.
/// <reference types="node" />
import type * as Http from 'node:http';
import type { Socket } from 'node:net';
import type * as Streams from 'node:stream/promises';
import type { Exchange, Reply } from './exchange.js';
import { nodeModule } from './platform.js';
import { connectionLost, QUIET_MS, unreachable } from './protocol.js';

const CONNECT_MS = 10_000;
const KEEP_ALIVE_MS = 10_000;

/** How long to wait for an answer, on top of the time that the request may take on the server. */
const SILENCE_MS = 300_000;
const LONGEST_WORK_MS = 86_400_000;

const agents: Record<string, Http.Agent> = {};
const lastUsed = new WeakMap<Socket, number>();

/** The agent's own timer is not enough: a process that was frozen or busy has not yet run it. */
function agentFor(protocol: 'http' | 'https'): Http.Agent {
  const { Agent } = nodeModule<typeof Http>(protocol);
  const agent = (agents[protocol] ??= new Agent({ keepAlive: true, timeout: QUIET_MS }));
  for (const socket of Object.values(agent.freeSockets).flat()) {
    if (socket && Date.now() - (lastUsed.get(socket) ?? 0) > QUIET_MS) {
      socket.destroy();
    }
  }
  return agent;
}

async function writeStream(
  outgoing: Http.ClientRequest,
  body: AsyncIterable<Uint8Array>,
): Promise<void> {
  try {
    await nodeModule<typeof Streams>('stream/promises').pipeline(body, outgoing);
  } catch (error) {
    outgoing.destroy(error as Error);
  }
}

export const nodeExchange: Exchange = (url, headers, request) =>
  new Promise<Reply>((resolve, reject) => {
    const { method, path, body, signal, takesMs = 0 } = request;
    const protocol = url.startsWith('https') ? 'https' : 'http';
    const outgoing = nodeModule<typeof Http>(protocol).request(url + path, {
      method,
      headers: { ...headers, ...(body instanceof Blob && { 'content-length': body.size }) },
      agent: agentFor(protocol),
      timeout: CONNECT_MS,
    });

    const abort = (): void => void outgoing.destroy(new Error('aborted'));
    signal?.addEventListener('abort', abort);
    outgoing.on('close', () => signal?.removeEventListener('abort', abort));

    let isConnected = false;
    outgoing.on('socket', (socket) => {
      const onConnected = (): void => {
        isConnected = true;
        socket.setKeepAlive(true, KEEP_ALIVE_MS);
        socket.setTimeout(SILENCE_MS + (takesMs > 0 ? Math.min(takesMs, LONGEST_WORK_MS) : 0));
      };
      if (outgoing.reusedSocket) {
        onConnected();
      } else {
        socket.once(protocol === 'https' ? 'secureConnect' : 'connect', onConnected);
      }
      outgoing.on('close', () => lastUsed.set(socket, Date.now()));
    });

    outgoing.on('timeout', () => outgoing.destroy(new Error('it went silent')));
    outgoing.on('error', ({ message, code = '' }: NodeJS.ErrnoException) =>
      reject((isConnected ? connectionLost : unreachable)(url, message || code)),
    );
    outgoing.on('response', (incoming) =>
      resolve({ status: incoming.statusCode ?? 0, chunks: incoming[Symbol.asyncIterator]() }),
    );

    if (body instanceof Blob || body instanceof ReadableStream) {
      const stream = body instanceof Blob ? body.stream() : body;
      void writeStream(outgoing, stream);
    } else {
      outgoing.end(body);
    }
  });

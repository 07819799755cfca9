// Sockets for a helper's output. Left to itself, Node allocates 64 KiB for each read. A request that
// large makes malloc first merge all the small blocks that were freed since the last one, which after
// a pause is a tenth of a call.
import { Socket, type SocketConstructorOpts } from 'node:net';

/** Every such socket reads to here, and what came is at once copied. */
const LANDING = Buffer.allocUnsafeSlow(64 << 10);

/** It is read through 'data', `pause` and `resume` alone. */
export function leanSocket(options: SocketConstructorOpts): Socket {
  const callback = (count: number): boolean => {
    // Not from Buffer's pool, where one byte that is kept would keep 8 KiB.
    const chunk = Buffer.allocUnsafeSlow(count);
    LANDING.copy(chunk);
    return socket.emit('data', chunk);
  };
  const lean = { ...options, onread: { buffer: LANDING, callback } };
  const socket: Socket = new Socket(lean);
  return socket;
}

/**
 * Takes the place of a socket that was accepted paused. A server cannot be given `onread`, so the
 * handle is moved, as Node's own `child_process` does. Without such a handle, the socket stays.
 */
export function asLeanSocket(accepted: Socket & { _handle?: unknown }): Socket {
  const { _handle: handle } = accepted;
  if (!handle) {
    return accepted;
  }
  accepted._handle = null;
  const options = { handle, pauseOnCreate: true, readable: true, writable: true };
  return leanSocket(options);
}

// What a visitor gets when the answer is callbox's and not the sandbox's. It is plain text, and has
// nothing that a visitor or a guest wrote.
import { type ServerResponse, STATUS_CODES } from 'node:http';
import { CallboxError } from '#errors';
import { PREVIEWS, TunnelError } from '#sandbox';
import { NODE_HEADER } from '#cluster';

const RETRY_SECONDS = '2';

export class Refusal extends Error {
  private constructor(
    private readonly status: number,
    /** For programs, in the header Callbox-Preview. */
    private readonly kind: string,
    message: string,
  ) {
    super(message);
  }

  static unknown(): Refusal {
    return new Refusal(
      404,
      'unknown',
      'There is no preview at this address. It may be mistyped, or have ended long ago.',
    );
  }

  static ended(why: string): Refusal {
    return new Refusal(410, 'ended', `This preview is over, because ${why}.`);
  }

  static busy(): Refusal {
    return new Refusal(
      503,
      'busy',
      'This preview has too many connections open. Close some, or try again shortly.',
    );
  }

  static unreachable(): Refusal {
    return new Refusal(
      503,
      'busy',
      'The server that has this preview cannot be reached. Try again shortly.',
    );
  }

  /** A persistent sandbox stopped under the request, or could not be started for it. */
  static stopped(): Refusal {
    return new Refusal(503, 'busy', 'This preview is not running just now. Try again shortly.');
  }

  static unsupported(what: string): Refusal {
    return new Refusal(400, 'unsupported', `A preview cannot carry ${what}.`);
  }

  /** For whatever went wrong on the way to a port, or back. */
  static from(error: unknown, port: number): Refusal {
    if (error instanceof Refusal) {
      return error;
    }
    if (error instanceof CallboxError) {
      return Refusal.ended('its sandbox has ended');
    }

    switch (error instanceof TunnelError && error.errno) {
      case 'EBUSY':
        return Refusal.busy();
      case 'ENOMEM':
        return new Refusal(
          503,
          'busy',
          'The server has no memory for another connection to this preview. Try again shortly.',
        );
      case 'ECONNREFUSED':
        return new Refusal(
          502,
          'not-listening',
          `Nothing is listening on port ${port} in the sandbox. Start a server there, on 127.0.0.1, 0.0.0.0 or ::1.`,
        );
      case 'ETIMEDOUT':
        return new Refusal(
          504,
          'timeout',
          `The program on port ${port} in the sandbox did not accept the connection within ${PREVIEWS.connectMs / 1000} seconds, or was silent for ${PREVIEWS.answerMs / 1000}.`,
        );
      default:
        return new Refusal(
          502,
          'bad-answer',
          `The program on port ${port} in the sandbox closed the connection, or did not answer in plain HTTP, where each line of the head ends with \\r\\n.`,
        );
    }
  }

  send(response: ServerResponse): void {
    const isTemporary = this.kind === 'not-listening' || this.kind === 'busy';
    const body = `${this.message}\n`;
    response
      .getHeaderNames()
      .filter((name) => name !== NODE_HEADER)
      .forEach((name) => response.removeHeader(name));
    response.writeHead(this.status, STATUS_CODES[this.status], {
      'content-type': 'text/plain; charset=utf-8',
      'content-length': body.length,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'callbox-preview': this.kind,
      // So a page that is opened before its server has started comes up by itself.
      ...(isTemporary && { refresh: RETRY_SECONDS, 'retry-after': RETRY_SECONDS }),
    });
    response.end(body);
  }
}

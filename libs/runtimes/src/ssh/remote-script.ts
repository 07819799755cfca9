/**
 * Runs a POSIX shell script on a host, whatever the login shell is and whatever it prints. The
 * login shell is only asked to exec /bin/sh, in syntax that every shell accepts. The script is sent
 * to that shell's input as one compound command, which first prints a random marker. Output before
 * the marker comes from the login and is discarded. By then the shell has read the whole script, so
 * whatever is sent next reaches the script's commands.
 */
import { randomBytes } from 'node:crypto';
import type { Duplex, Readable } from 'node:stream';
import type { ClientChannel } from 'ssh2';
import { Deferred } from '../deferred.js';
import { unavailable, within } from '../errors.js';
import type { SshConnection } from './connection.js';

const COMMAND = 'exec /bin/sh';
const SCRIPT_TIMEOUT_MS = 60_000;
const MAX_KEPT_CHARACTERS = 2000;
const MAX_OUTPUT_CHARACTERS = 1 << 20;

export interface RemoteScript {
  /** Its input, and its output from the mark on. */
  readonly stream: Duplex;
  /**
   * Resolves when the script or its stream has ended, with the reason unless it succeeded. Never
   * rejects.
   */
  readonly exited: Promise<string | undefined>;
}

function skipLoginOutput(
  channel: ClientChannel,
  mark: string,
  errors: () => string,
): Promise<void> {
  let loginOutput = '';
  return new Promise((resolve, reject) => {
    const look = (chunk: Buffer): void => {
      loginOutput = loginOutput.slice(-MAX_KEPT_CHARACTERS) + chunk.toString('latin1');
      const at = loginOutput.indexOf(mark);
      if (at !== -1) {
        channel.pause().off('data', look);
        channel.unshift(Buffer.from(loginOutput.slice(at + mark.length), 'latin1'));
        resolve();
      }
    };

    channel.on('data', look).on('close', () => {
      const said = JSON.stringify(`${loginOutput.slice(-MAX_KEPT_CHARACTERS)}${errors()}`.trim());
      reject(new Error(`The login cannot run /bin/sh: it said ${said}. Give it a working shell.`));
    });
  });
}

export function startScript(connection: SshConnection, script: string): RemoteScript {
  const mark = `callbox-${randomBytes(8).toString('hex')}`;
  const ending = new Deferred<string | undefined>();
  let errors = '';

  const stream = connection.exec(COMMAND, (channel) => {
    channel.stderr.on('data', (chunk: Buffer) => {
      errors = (errors + chunk.toString()).split(mark).at(-1)?.slice(-MAX_KEPT_CHARACTERS) ?? '';
    });
    channel.write(`{ printf ${mark}; printf ${mark} >&2\n${script}\nexit; }\n`);

    return skipLoginOutput(channel, mark, () => errors).then(() => {
      channel.on('close', (status?: number | null, signal?: string) => {
        const failure = errors.trim() || `It ended with ${signal ?? status}.`;
        ending.resolve(status === 0 ? undefined : (connection.failure ?? failure));
      });
    });
  });

  // The channel's own close follows a stream that has ended well.
  stream.on('error', (error) => ending.resolve(error.message));
  stream.on('close', () => stream.readableEnded || ending.resolve('It was abandoned.'));

  const exited = ending.promise.then((failure) => {
    // Its last output may still be on its way through the stream.
    setImmediate(() => stream.destroy());
    return failure;
  });
  return { stream, exited };
}

export interface ScriptOptions {
  readonly input?: Readable;
  readonly timeoutMs?: number;
}

/** Gives its output. `what` completes "Cannot ...". */
export async function runScript(
  connection: SshConnection,
  what: string,
  script: string,
  { input, timeoutMs = SCRIPT_TIMEOUT_MS }: ScriptOptions = {},
): Promise<string> {
  const { stream, exited } = startScript(connection, script);
  let output = '';
  stream.setEncoding('utf8').on('data', (text: string) => {
    output = (output + text).slice(0, MAX_OUTPUT_CHARACTERS);
  });
  if (input) {
    input.on('error', (error) => stream.destroy(error)).pipe(stream);
  } else {
    stream.end();
  }

  try {
    const failure = await within(timeoutMs, `Trying to ${what} on the host`, exited);
    if (failure !== undefined) {
      throw unavailable(`Cannot ${what} on the host. ${failure}`);
    }
    return output;
  } finally {
    stream.destroy();
    input?.destroy();
  }
}

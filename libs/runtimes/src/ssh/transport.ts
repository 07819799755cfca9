// The byte stream to the first hop's sshd: a TCP connection, or the input and output of a ProxyCommand.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import type { Hop } from './target.js';

const KEPT_STDERR = 500;

class ProxyCommand extends Duplex {
  private readonly child: ChildProcessWithoutNullStreams;

  constructor(command: string) {
    super();
    // In a session of its own it cannot prompt on the server's terminal, and can be ended whole.
    const child = spawn('/bin/sh', ['-c', `exec ${command}`], { detached: true });
    this.child = child;

    let stderr = '';
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      stderr = (stderr + text).slice(-KEPT_STDERR);
    });
    child.stdout.on('data', (chunk: Buffer) => this.push(chunk) || child.stdout.pause());
    // Its exit says more than a broken pipe does.
    child.stdin.on('error', () => undefined);
    child.on('error', (error) => this.destroy(error));
    child.on('close', (code, signal) => {
      const words = stderr.trim().replace(/\s+/g, ' ');
      const how = `its ProxyCommand ended with ${signal ?? `status ${code}`}`;
      this.destroy(new Error(words ? `${how}: ${words}` : how));
    });
  }

  override _read(): void {
    this.child.stdout.resume();
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    this.child.stdin.write(Buffer.concat(writes.map(({ chunk }) => chunk)), () => done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    const { pid, exitCode, signalCode, stdin, stdout, stderr } = this.child;
    [stdin, stdout, stderr].forEach((stream) => stream.destroy());
    if (pid !== undefined && exitCode === null && signalCode === null) {
      process.kill(-pid, 'SIGHUP');
    }
    done(error);
  }
}

export function openTransport({ proxyCommand, host, port, localAddress, family }: Hop): Duplex {
  if (proxyCommand !== undefined) {
    return new ProxyCommand(proxyCommand);
  }
  const socket = new Socket();
  socket.once('connect', () => socket.setNoDelay(true));
  return socket.connect({ host, port, localAddress, family });
}

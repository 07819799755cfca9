import type { Container } from '#runtimes';

/** Talks to probe.c, which these tests run in place of the helper. */
export class Probe {
  /** Resolves when the stream closes, with its error if it had one. */
  readonly closed: Promise<Error | undefined>;

  constructor(readonly container: Container) {
    let failure: Error | undefined;
    container.stream.on('error', (error) => (failure = error));
    this.closed = new Promise((resolve) => container.stream.on('close', () => resolve(failure)));
  }

  send(command: string): void {
    this.container.stream.write(`${command}\n`);
  }

  /** Reads up to the end of one answer, or of the stream, and then reads no more. */
  answer(): Promise<string> {
    const { stream } = this.container;
    const chunks: Buffer[] = [];

    return new Promise((resolve) => {
      const finish = (): void => {
        stream.pause().off('data', collect).off('close', finish);
        resolve(Buffer.concat(chunks).toString().replace(/\0$/, '').trim());
      };
      const collect = (chunk: Buffer): void => {
        chunks.push(chunk);
        if (chunk.at(-1) === 0) {
          finish();
        }
      };
      stream.on('data', collect).on('close', finish).resume();
    });
  }

  ask(command: string): Promise<string> {
    this.send(command);
    return this.answer();
  }

  /** The lines of /proc/1/status, by name. */
  async status(): Promise<Record<string, string | undefined>> {
    const lines = (await this.ask('cat /proc/1/status')).split('\n').map((line) => line.split(':'));
    return Object.fromEntries(
      lines.map(([name = '', value = '']) => [name, value.trim().replace(/\s+/g, ' ')]),
    );
  }
}

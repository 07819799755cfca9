// A command that a model follows over several calls of tools. Its output waits on the server, and each
// report reads on from where the last one stopped.
import { stripVTControlCharacters } from 'node:util';
import type { Command, Sandbox } from '#client';
import { Excerpt, section } from './excerpt.js';
import { observationsOf, type Tracing } from './traces.js';

const SEE_OUTPUT = 'To see them, send the output to a file, and use grep or read_file.';

export interface Wishes extends Tracing {
  readonly isInteractive: boolean;
}

export class RunningCommand {
  hasEnded = false;
  private offset = 0;
  private missed = 0;
  private readonly decoders = { STDOUT: new TextDecoder(), STDERR: new TextDecoder() };
  private unreported = { STDOUT: new Excerpt(), STDERR: new Excerpt() };

  constructor(
    private readonly sandbox: Sandbox,
    readonly command: Command,
    readonly wishes: Wishes,
  ) {}

  /** Waits for its end, or for `waitMs`, and says what has happened since the last report. */
  async report(waitMs: number, signal: AbortSignal): Promise<string> {
    const { command } = this;
    if (!(await this.readFor(waitMs, signal))) {
      // Time also runs out while the server is away, or with output still to be read.
      const { commands } = await this.sandbox.inspect(['commands'], { signal });
      if (commands.some(({ id, running }) => id === command.id && running)) {
        const status = `Still running, as pid ${command.pid}. Use continue_command to wait, read on or stop it.`;
        return [status, ...this.takeOutput()].join('\n');
      }
      await this.read(signal);
    }

    const result = await command.wait({ output: false, source: this.wishes.isTraced, signal });
    this.hasEnded = true;
    const { wallMs, cpuMs, maxRssKb } = result.usage;
    return [
      `${result.verdict}: ${result.message} (${Math.round(wallMs)} ms, ${Math.round(cpuMs)} ms of CPU, ${maxRssKb} KiB of memory)`,
      ...this.takeOutput(),
      ...observationsOf(result, this.wishes),
    ].join('\n');
  }

  /** Says whether the output ended in that time. */
  private async readFor(waitMs: number, signal: AbortSignal): Promise<boolean> {
    const deadline = AbortSignal.timeout(Math.ceil(waitMs));
    try {
      await this.read(AbortSignal.any([signal, deadline]));
      return true;
    } catch (error) {
      if (!deadline.aborted) {
        throw error;
      }
      return false;
    }
  }

  private async read(signal: AbortSignal): Promise<void> {
    for await (const chunk of this.command.output({ offset: this.offset, signal })) {
      const { stream, data } = chunk;
      // Another report may be reading too, as when one call waits and a second sends a signal.
      const ahead = this.offset - Number(chunk.offset);
      const fresh = data.subarray(Math.max(ahead, 0));
      this.missed += Math.max(-ahead, 0);
      this.offset = Math.max(this.offset, Number(chunk.offset) + data.length);
      this.unreported[stream].add(this.decoders[stream].decode(fresh, { stream: true }));
    }
  }

  private takeOutput(): string[] {
    const { unreported, missed, wishes } = this;
    this.unreported = { STDOUT: new Excerpt(), STDERR: new Excerpt() };
    this.missed = 0;

    const stdout = unreported.STDOUT.show(SEE_OUTPUT);
    return [
      ...(missed > 0 ? [`[${missed} bytes of output were dropped before they were read.]`] : []),
      ...(wishes.isInteractive
        ? section('terminal', stripVTControlCharacters(stdout).replace(/\r+\n/g, '\n'))
        : section('stdout', stdout)),
      ...section('stderr', unreported.STDERR.show(SEE_OUTPUT)),
    ];
  }
}

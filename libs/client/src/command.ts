import { badInput, CallboxError, refuseUnknown } from './errors.js';
import { Input } from './input.js';
import { unlessAborted } from './link/waiting.js';
import { observing } from './process.js';
import type {
  CommandInfo,
  CommandInput,
  CommandResult,
  Errno,
  OutputChunk,
  OutputStream,
  Signal,
  SignalScope,
  Step,
} from './types.generated.js';
import type { Abortable, Bytes, ChangeOptions, Observed } from './values.js';
import type { Api } from './wire/api.js';
import { asData, newDecoder } from './wire/bytes.js';

/** A line for /bin/sh, or a program and its arguments, which no shell then reads. */
export type CommandLine = string | readonly string[];

export interface CommandOptions extends Omit<CommandInput, 'argv' | 'shell' | 'env'>, Abortable {
  /** Added to PATH, HOME, LANG and the image's own variables. */
  readonly env?: Readonly<Record<string, string | undefined>> | readonly string[];
}

export interface StartOptions extends CommandOptions {
  /** Read the files before and after, so that `wait` can give `changes`. */
  readonly trackChanges?: boolean;
}

export interface TerminalOptions extends Omit<StartOptions, 'tty' | 'terminal'> {
  /** Left out: bash if the image has it, and otherwise sh. */
  readonly command?: CommandLine;
  /** Left out: 24. */
  readonly rows?: number;
  /** Left out: 80. */
  readonly columns?: number;
}

export interface OutputOptions extends Abortable {
  /** Counts the bytes of both streams. Left out: from the start. */
  readonly offset?: number;
  /** Begin no more than this many bytes before the end of what it has written so far. */
  readonly tail?: number;
}

export interface ResultOptions<Changes extends boolean> extends ChangeOptions<Changes> {
  /** Also give each traced call's `source`: the line of the program that led to it. */
  readonly source?: boolean;
}

export interface WaitOptions<Changes extends boolean, Output> extends ResultOptions<Changes> {
  /** False leaves out `stdout` and `stderr`, for one who has read them as they came. */
  readonly output?: Output;
}

export interface AwaitStepOptions extends Abortable {
  /** How long to wait for a thread to stop, or the command to end. Left out: 5 seconds. */
  readonly waitMs?: number;
  /** False leaves out each call's `source`. */
  readonly source?: boolean;
}

export interface StepOptions extends AwaitStepOptions {
  /** Left out: the thread that has waited longest. */
  readonly tid?: number;
  /** The call is not made, and fails with this. */
  readonly fail?: Errno;
  /** All threads then run on until one is about to make one of these. None: to the end. */
  readonly until?: readonly string[];
}

export type WaitedResult<Changes, Output> = [Output] extends [true]
  ? Observed<CommandResult, Changes>
  : Omit<Observed<CommandResult, Changes>, 'stdout' | 'stderr'>;

/** @internal */
export function commandInput(
  line: CommandLine,
  { env, ...rest }: Omit<CommandOptions, 'signal'>,
): CommandInput {
  if (typeof line !== 'string' && !Array.isArray(line)) {
    throw badInput('A command is a line for the shell, or a list of a program and its arguments.');
  }
  return {
    ...rest,
    ...(typeof line === 'string' ? { shell: line } : { argv: line }),
    env: Array.isArray(env)
      ? (env as string[])
      : env &&
        Object.entries(env).flatMap(([name, value]) =>
          value === undefined ? [] : [`${name}=${value}`],
        ),
  };
}

/** A command that was started. Iterate over it for its output. Disposing of it kills it. */
export class Command implements AsyncIterable<OutputChunk>, AsyncDisposable {
  readonly id: string;
  /** Its process, which leads a session of its own. 0 if none could be made. */
  readonly pid: number;

  private readonly input: Input;

  /** @internal */
  constructor(
    private readonly api: Api,
    { id, pid }: CommandInfo,
    private readonly isOwned: boolean,
  ) {
    this.id = id;
    this.pid = pid;
    this.input = new Input(api, id);
  }

  /**
   * Both streams, from the start or from `offset`, until the command ends. Each byte comes once,
   * whatever happens to the connection, unless the command has dropped it: a chunk's `missed` counts
   * those. A chunk's `data.text` has only whole characters.
   */
  async *output(options: OutputOptions = {}): AsyncGenerator<OutputChunk, void, undefined> {
    const { signal, offset: start = 0, tail, ...rest } = options;
    refuseUnknown(rest);
    const decoders = { STDOUT: newDecoder(), STDERR: newDecoder() };
    let position: Omit<OutputOptions, 'signal'> = { offset: start, tail };
    const resume = (): typeof position & { command: string } => ({ command: this.id, ...position });

    for await (const chunk of this.api.watch('commandOutput', resume(), { signal, resume })) {
      const { stream, data } = chunk;
      position = { offset: Number(chunk.offset) + data.length };
      if (chunk.missed) {
        Object.assign(decoders, { STDOUT: newDecoder(), STDERR: newDecoder() });
      }
      if (data.length > 0) {
        const text = decoders[stream].decode(data, { stream: true });
        yield { ...chunk, data: asData(data.subarray(), false, text) };
      }
    }

    // A character that was never finished is invalid after all.
    for (const [stream, decoder] of Object.entries(decoders)) {
      const text = decoder.decode();
      if (text) {
        const data = asData(new Uint8Array(), false, text);
        yield { stream: stream as OutputStream, offset: position.offset ?? start, missed: 0, data };
      }
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<OutputChunk, void, undefined> {
    return this.output();
  }

  /** Writes arrive in order, awaited or not. False if it has ended, or its input was closed. */
  async write(data: Bytes, { signal }: Abortable = {}): Promise<boolean> {
    signal?.throwIfAborted();
    return unlessAborted(this.input.write(data, false), signal);
  }

  /** Ends its input, after all that was written. */
  async closeInput({ signal }: Abortable = {}): Promise<boolean> {
    signal?.throwIfAborted();
    return unlessAborted(this.input.write('', true), signal);
  }

  /** Signals its process group, unless `scope` says otherwise. False if it has no process left. */
  kill(
    name: Signal = 'SIGKILL',
    { signal, ...rest }: Abortable & { scope?: SignalScope } = {},
  ): Promise<boolean> {
    return this.api.ask('signalCommand', { ...rest, command: this.id, signal: name }, { signal });
  }

  /** Changes its terminal's size. False if it has ended. */
  resize({ signal, ...size }: Abortable & { rows: number; columns: number }): Promise<boolean> {
    return this.api.ask('resizeTerminal', { ...size, command: this.id }, { signal });
  }

  /** Its result, whatever its exit status. It can be asked again. An abort leaves it running. */
  async wait<Changes extends boolean = false, Output extends boolean = true>(
    options: WaitOptions<Changes, Output> = {},
  ): Promise<WaitedResult<Changes, Output>> {
    const { output = true, source, ...others } = options;
    const [{ signal, include }, rest] = observing(others);
    const result = await this.api.poll('awaitCommand', { ...rest, command: this.id }, Boolean, {
      signal,
      include: { ...include, source, stdout: output, stderr: output },
    });
    return result as WaitedResult<Changes, Output>;
  }

  /** Lets one thread make its call, in a command that was started with `stepping`. */
  step({ signal, source = true, ...rest }: StepOptions = {}): Promise<Step> {
    const options = { signal, takesMs: rest.waitMs, include: { source } };
    return this.api.ask('stepCommand', { ...rest, command: this.id }, options);
  }

  /** Where its threads are stopped. It answers as `step` does, but lets none go. */
  awaitStep({ signal, source = true, ...rest }: AwaitStepOptions = {}): Promise<Step> {
    const options = { signal, takesMs: rest.waitMs, include: { source } };
    return this.api.ask('awaitStep', { ...rest, command: this.id }, options);
  }

  /** One that `sandbox.command` found is left running. */
  async [Symbol.asyncDispose](): Promise<void> {
    try {
      await (this.isOwned && this.kill());
    } catch (error) {
      const isGone = error instanceof CallboxError && /NOT_FOUND|SANDBOX_LOST/.test(error.code);
      if (!isGone) {
        throw error;
      }
    }
  }
}

import {
  Command,
  commandInput,
  type CommandLine,
  type CommandOptions,
  type ResultOptions,
  type StartOptions,
  type TerminalOptions,
} from './command.js';
import { CallboxError, SandboxEndedError } from './errors.js';
import { Files } from './files.js';
import { ControlledProcess, observing, Process } from './process.js';
import type {
  CallResult,
  Checkpoint,
  Image,
  CommandResult,
  NetworkInput,
  Preview,
  SandboxEnding,
  SandboxInfo,
  SandboxToken,
} from './types.generated.js';
import type { Abortable, CallOptions, Handle, Observed, With } from './values.js';
import type { Api } from './wire/api.js';

const SHELL = 'if command -v bash >/dev/null; then exec bash -i; else exec sh -i; fi';
const PORT_WAIT_MS = 60_000;

/** The parts of a sandbox that `inspect` gives on request. */
export type SandboxPart = {
  [Name in keyof SandboxInfo]-?: undefined extends SandboxInfo[Name] ? Name : never;
}[keyof SandboxInfo];

export interface ProcessOptions extends Abortable {
  /** A name for its pid. */
  readonly as?: string;
  /** Left out: the sandbox's. */
  readonly uid?: number;
  readonly gid?: number;
  readonly groups?: readonly number[];
}

export interface AwaitCallOptions<Changes extends boolean> extends CallOptions<Changes> {
  /** Answer BLOCKED again after this long. Left out: wait for as long as it takes. */
  readonly waitMs?: number;
}

/** A disposable Linux container. Its `calls`, `batch` and `fork` are those of its first process. */
export class Sandbox extends Process implements AsyncDisposable {
  readonly id: string;
  readonly files: Files;

  /** @internal */
  constructor(
    api: Api,
    /** As it was when it was created or attached to. `inspect` gives the present. */
    readonly info: SandboxInfo,
    private readonly isOwned: boolean,
  ) {
    super(api, info.id, undefined);
    this.id = info.id;
    this.files = new Files(api, info.id);
  }

  /** Runs a command to its end, and gives its result whatever its exit status. An abort kills it. */
  async run<Changes extends boolean = false>(
    line: CommandLine,
    options: CommandOptions & ResultOptions<Changes> = {},
  ): Promise<Observed<CommandResult, Changes>> {
    const [{ signal, include }, { source, ...rest }] = observing(options);
    const selection = { signal, include: { ...include, source } };
    const args = { sandbox: this.id, command: commandInput(line, rest) };
    const takesMs = options.limits?.wallMs;
    const result = await this.api.ask('runCommand', args, { ...selection, takesMs });
    return result as Observed<CommandResult, Changes>;
  }

  /** Starts a command, with its input left open. */
  async start(line: CommandLine, options: StartOptions = {}): Promise<Command> {
    const { signal, trackChanges = false, ...rest } = options;
    const args = { sandbox: this.id, command: commandInput(line, rest), trackChanges };
    return new Command(this.api, await this.api.ask('startCommand', args, { signal }), true);
  }

  /** Starts a shell, or another command, on a terminal. */
  terminal(options: TerminalOptions = {}): Promise<Command> {
    const { command = SHELL, rows, columns, ...rest } = options;
    return this.start(command, { ...rest, tty: true, terminal: { rows, columns } });
  }

  /** A command that was started earlier, as by a page before it was reloaded. */
  async command(id: string, options: Abortable = {}): Promise<Command> {
    const { commands } = await this.inspect(['commands'], options);
    const found = commands.find((command) => command.id === id);
    if (!found) {
      throw new CallboxError(
        'NOT_FOUND',
        `This sandbox has no command "${id}". Use a Command's id.`,
      );
    }
    return new Command(this.api, found, false);
  }

  /** A controlled process that exists, by its pid or by a name bound with `as`. */
  process(handle: Handle): Process {
    return new Process(this.api, this.id, handle);
  }

  /** A new controlled process in /work, which is a child of PID 1. */
  async createProcess({ signal, ...rest }: ProcessOptions = {}): Promise<ControlledProcess> {
    const args = { ...rest, sandbox: this.id };
    const { pid } = await this.api.ask('createProcess', args, { signal, only: ['pid'] });
    return new ControlledProcess(this.api, this.id, pid);
  }

  /** Collects a call that answered BLOCKED, given its result, its id or its `as` name. */
  async awaitCall<Result extends CallResult = CallResult, Changes extends boolean = false>(
    call: Result | string,
    options: AwaitCallOptions<Changes> = {},
  ): Promise<Observed<Omit<Result, 'changes'> & CallResult, Changes>> {
    const [selection, rest] = observing(options);
    const [id, calls] = typeof call === 'string' ? [call] : [call.id, [call.call]];
    const result = await this.api.poll(
      'awaitCall',
      { ...rest, sandbox: this.id, id },
      ({ state }) => state !== 'BLOCKED',
      { ...selection, calls },
    );
    return result as Observed<Result, Changes>;
  }

  /** The sandbox as it is now, with the parts that are named, all from one look. */
  async inspect<Part extends SandboxPart = never>(
    parts: readonly Part[] = [],
    { signal, memoryMap }: Abortable & { memoryMap?: boolean } = {},
  ): Promise<With<SandboxInfo, Part>> {
    const wanted = Object.fromEntries(parts.map((part) => [`Sandbox.${part}`, true]));
    const include = { ...wanted, memoryMap };
    const info = await this.api.ask('sandbox', { id: this.id }, { signal, include });
    const unknown = parts.find((part) => !(part in info));
    if (unknown) {
      throw new CallboxError('BAD_USER_INPUT', `A sandbox has no part "${unknown}" to inspect.`);
    }
    return info as With<SandboxInfo, Part>;
  }

  /** Saves its writable files, for `restore` or for `createSandbox({ from })`. Needs a key. */
  checkpoint({ signal, ...rest }: Abortable & { name?: string } = {}): Promise<Checkpoint> {
    return this.api.ask('createCheckpoint', { ...rest, sandbox: this.id }, { signal });
  }

  /** Saves its root and /work as an image of this tenant's, in place of any with the name. Needs a key. */
  createImage(name: string, { signal }: Abortable = {}): Promise<Image> {
    return this.api.ask('createImage', { sandbox: this.id, name }, { signal });
  }

  /** Makes its writable files exactly a checkpoint's, or leaves them as they were. Needs a key. */
  async restore(checkpoint: string, { signal }: Abortable = {}): Promise<void> {
    await this.api.ask('restoreCheckpoint', { sandbox: this.id, id: checkpoint }, { signal });
  }

  /** Waits until a program listens on a TCP port. Throws LIMIT_EXCEEDED after `waitMs`: 60 seconds if that is left out. */
  async waitForPort(port: number, options: Abortable & { waitMs?: number } = {}): Promise<void> {
    const { signal, waitMs = PORT_WAIT_MS, ...rest } = options;
    const args = { ...rest, sandbox: this.id, port, waitMs };
    if (!(await this.api.poll('awaitPort', args, Boolean, { signal }))) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `Nothing listened on port ${port} within ${waitMs} ms. Read the output of the command that should, or raise the option waitMs.`,
      );
    }
  }

  /** An address for HTTP and WebSockets to one of its ports. Whoever knows it needs no key. */
  createPreview(port: number, { signal }: Abortable = {}): Promise<Preview> {
    return this.api.ask('createPreview', { sandbox: this.id, port }, { signal });
  }

  /** Ends a preview's address and its connections. False if it was already gone. */
  deletePreview(id: string, { signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('deletePreview', { id }, { signal });
  }

  /** Replaces the names that it may reach, and cuts other connections. Null: none. Needs a key. */
  setNetwork(network: NetworkInput | null, { signal }: Abortable = {}): Promise<SandboxInfo> {
    return this.api.ask(
      'setNetwork',
      { sandbox: this.id, network: network ?? undefined },
      { signal, include: { 'Sandbox.network': true } },
    );
  }

  /** Waits until it ends or stops, and gives the reason. */
  async ended({ signal }: Abortable = {}): Promise<SandboxEnding> {
    const args = { sandbox: this.id };
    const endings = this.api.watch('sandboxEnded', args, { signal, resume: () => args });
    for await (const ending of endings) {
      return ending;
    }
    throw new SandboxEndedError('SANDBOX_LOST', 'The server did not say how the sandbox ended.');
  }

  /** Sets its time to live, counted from now. Needs a key. */
  extend(ttlSeconds: number, { signal }: Abortable = {}): Promise<SandboxInfo> {
    return this.api.ask('extendSandbox', { id: this.id, ttlSeconds }, { signal });
  }

  /** A token that lets a browser into this sandbox alone: see `attach`. Needs a key. */
  createToken({
    signal,
    ...rest
  }: Abortable & { ttlSeconds?: number } = {}): Promise<SandboxToken> {
    return this.api.ask('createSandboxToken', { ...rest, sandbox: this.id }, { signal });
  }

  /** For one that was created with `persist`: ends its processes and keeps its files. Needs a key. */
  stop({ signal }: Abortable = {}): Promise<SandboxInfo> {
    return this.api.ask('stopSandbox', { id: this.id }, { signal, isRepeatable: true });
  }

  /** Starts it if it is stopped, as any other use does too. */
  resume({ signal }: Abortable = {}): Promise<SandboxInfo> {
    return this.api.ask('startSandbox', { id: this.id }, { signal, isRepeatable: true });
  }

  /** False if it was already gone. Needs a key. */
  destroy({ signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('destroySandbox', { id: this.id }, { signal });
  }

  /**
   * Destroys one that was created here or, if it is persistent, stops it. One that was attached to is
   * left as it is.
   */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.isOwned && this.info.persistence) {
      await this.stop().catch((error: CallboxError) => {
        if (error.code !== 'NOT_FOUND') {
          throw error;
        }
      });
    } else if (this.isOwned) {
      await this.destroy();
    }
  }
}

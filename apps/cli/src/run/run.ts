// `callbox run` and `callbox shell`: open a sandbox, send files, run one command, fetch files, report.
import { messageOf } from '#errors';
import type { RunFlags } from '../run-commands.js';
import { get } from './get-files.js';
import { attempt, Interruptions } from './interruptions.js';
import { type RunPlan, planRun } from './plan.js';
import type { Outcome, RunSandbox, Running } from './run-sandbox.js';
import {
  inOurWords,
  printJson,
  printReport,
  saveTrace,
  say,
  statusOf,
  statusOfSignal,
} from './report.js';
import { send } from './send-files.js';
import { Status } from './status.js';
import {
  feed,
  FellBehind,
  type Gathered,
  gatherOutput,
  isClosedPipe,
  passOutput,
  write,
} from './streams.js';
import { Terminal, terminalSize } from './terminal.js';

const BEST_SHELL = ['/bin/sh', '-c', 'command -v bash >/dev/null && exec bash; exec sh'];

interface Ending {
  readonly outcome: Outcome;
  /** With --json. */
  readonly output: Gathered | void;
}

class Run {
  private readonly interruptions = new Interruptions();
  /** Why the command's output could not be passed on. */
  private outputFailure: unknown;
  private wasInterrupted = false;

  constructor(
    private readonly flags: RunFlags,
    private readonly hasTerminal: boolean,
  ) {}

  async toItsEnd(argv: readonly string[]): Promise<never> {
    const { interruptions } = this;
    // Each write and read reports its own failure.
    [process.stdin, process.stdout, process.stderr].forEach((stream) =>
      stream.on('error', () => undefined),
    );

    const status = await this.inSandbox(argv).catch((error: unknown) => this.statusAfter(error));
    if (this.wasInterrupted) {
      interruptions.die();
    }
    await attempt(() => interruptions.during(write(process.stderr, '')));
    process.exit(status);
  }

  private statusAfter(error: unknown): number {
    const { signal, received } = this.interruptions;
    if (signal.aborted && received) {
      this.wasInterrupted = true;
      return statusOfSignal(received);
    }
    if (isClosedPipe(error)) {
      return statusOfSignal('SIGPIPE');
    }
    say(inOurWords(messageOf(error)));
    return error instanceof FellBehind ? Status.LIMIT : Status.OURS;
  }

  private async inSandbox(argv: readonly string[]): Promise<number> {
    const { flags, interruptions } = this;
    const plan = planRun(argv, flags);
    const sandbox = await (flags.server === undefined
      ? (await import('./local-sandbox.js')).openLocalSandbox(plan.sandbox, interruptions.signal)
      : (await import('./remote-sandbox.js')).openRemoteSandbox(
          flags.server,
          flags.sandbox ?? plan.sandbox,
          interruptions.signal,
        ));

    try {
      return await this.execute(sandbox, plan);
    } finally {
      await sandbox
        .close()
        .catch((error: unknown) =>
          this.warn(`The sandbox was not cleared away. ${messageOf(error)}`),
        );
    }
  }

  private async execute(sandbox: RunSandbox, { uploads, command }: RunPlan): Promise<number> {
    const { flags, interruptions } = this;
    sandbox.unenforced.forEach((sentence) => this.warn(sentence));
    for (const upload of uploads) {
      await send(sandbox, upload);
    }

    const terminal = this.hasTerminal && { tty: true, terminal: terminalSize() };
    const running = await sandbox.start({ ...command, ...terminal });
    const { outcome, output } = await (terminal
      ? this.attachTerminal(running)
      : this.follow(running, process.stdin));

    // Fetch the files even if the command failed.
    const hasAll = outcome.verdict === 'NOT_STARTED' || (await this.getFiles(sandbox));
    saveTrace(outcome, flags);
    if (this.outputFailure) {
      return this.statusAfter(this.outputFailure);
    }

    const status = statusOf(outcome) || (hasAll ? 0 : Status.OURS);
    await interruptions.during(
      output ? printJson(outcome, output, status, flags) : printReport(outcome, flags),
    );
    if (flags.saveImage !== undefined && status === 0) {
      await sandbox.createImage?.(flags.saveImage);
    } else if (flags.saveImage !== undefined) {
      this.warn('No image was saved, since the command failed.');
    }
    this.wasInterrupted =
      outcome.verdict === 'SIGNALED' && outcome.signal === interruptions.received;
    return status;
  }

  private async attachTerminal(running: Running): Promise<Ending> {
    const terminal = new Terminal(running, () => this.interruptions.giveUp('SIGHUP'));
    let ending: Ending | undefined;
    try {
      return (ending = await this.follow(running, terminal.keys()));
    } finally {
      terminal.restore(typeof ending?.outcome.exitCode !== 'number');
    }
  }

  private async follow(running: Running, input: AsyncIterable<Buffer>): Promise<Ending> {
    const { interruptions } = this;
    // On a terminal, the command's signals arrive as keys. So a real signal is meant for this
    // process.
    interruptions.forwardTo(this.hasTerminal ? undefined : running);
    const ended = running.ended().finally(() => interruptions.forwardTo(undefined));

    const passed = (this.flags.json ? gatherOutput : passOutput)(running).catch(
      async (error: unknown) => {
        this.outputFailure = error;
        await running.signal('SIGKILL');
      },
    );
    const whole = Promise.all([ended, passed]);
    // Input that was cut off by an error must not look complete to the command.
    const fed = feed(running, input).then(() => whole);

    const [outcome, output] = await interruptions.during(Promise.race([whole, fed]));
    return { outcome, output };
  }

  /** Returns whether all of them came. */
  private async getFiles(sandbox: RunSandbox): Promise<boolean> {
    let hasAll = true;
    for (const path of this.flags.get ?? []) {
      await get(sandbox, path, (sentence) => this.warn(sentence)).catch((error: unknown) => {
        this.interruptions.signal.throwIfAborted();
        say(messageOf(error));
        hasAll = false;
      });
    }
    return hasAll;
  }

  private warn(sentence: string): void {
    if (!this.flags.quiet) {
      say(`Warning: ${sentence}`);
    }
  }
}

export function run(argv: readonly string[], flags: RunFlags): Promise<never> {
  return new Run(flags, false).toItsEnd(argv);
}

/** With no terminal to read from, the shell reads its input as a script. */
export function shell(argv: readonly string[], flags: RunFlags): Promise<never> {
  return new Run(flags, process.stdin.isTTY === true).toItsEnd(argv.length > 0 ? argv : BEST_SHELL);
}

// Looks up source lines with the image's own addr2line. It parses a guest's file, so it runs in the
// sandbox, as the user who ran that file. It is a command that no client can list or reach.
import { KeyedMutex } from '#async';
import { CallboxError } from '#errors';
import { asText, type Peeker } from '../helper/peeker.js';
import type { Identity } from '../helper/setup.js';
import { SOURCES } from '../limits.js';
import { linesIn, lineStartsIn } from '../tracing/line-listings.js';
import type { DebugProgram, SourceTable } from '../tracing/sources.js';
import type { TracedCall } from '../tracing/traced-call.js';
import { Command, type CommandRegistry, type CommandSandbox } from './command.js';
import { type CommandContext, type CommandInput, specOf } from './spec.js';

const ADDR2LINE = ['addr2line', '-a', '-f', '-i', '-C', '-e'];

type SandboxParts = CommandSandbox & CommandContext & { readonly peeker: Peeker };

/** A sandbox that is full or gone gives no lines, and that is no error. */
function ignoreRefusal(error: unknown): undefined {
  if (error instanceof CallboxError) {
    return undefined;
  }
  throw error;
}

export class Addr2line implements CommandRegistry {
  cpuMs = 0;

  private readonly mutex = new KeyedMutex<Addr2line>();

  constructor(private readonly sandbox: SandboxParts) {}

  /**
   * Fills in `table` for these calls. What cannot be looked up stays without a line. Each lookup
   * uses up pids, which would leave gaps among those of a program that is being stepped, so
   * `readsAhead` gets all of a program's lines with its first.
   */
  async locate(
    table: SourceTable,
    calls: readonly TracedCall[],
    identity: Identity,
    readsAhead: boolean,
  ): Promise<void> {
    if (table.unknownIn(calls).size === 0) {
      return;
    }
    const deadline = performance.now() + SOURCES.wallMs;
    await this.mutex.withLock([this], async () => {
      for (const [program, unknown] of table.unknownIn(calls)) {
        const addresses = [...unknown];
        if (program.ranges) {
          table.learnFromRanges(program, addresses);
          continue;
        }

        const run = (argv: string[], stdin = ''): Promise<string | undefined> =>
          this.outputOf({ ...identity, argv: [...argv, asText(program.path)], stdin }, deadline);
        const ask = (asked: readonly number[]): Promise<string | undefined> =>
          run(ADDR2LINE, asked.map((address) => `${address.toString(16)}\n`).join(''));
        const answers = await ask(addresses);
        const rows = answers && (await run(['readelf', '-W', '--debug-dump=decodedline']));
        if (answers === undefined || rows === undefined) {
          continue;
        }

        const starts = readsAhead ? lineStartsIn(rows) : [];
        const all =
          starts.length > 0 && starts.length <= table.roomForRanges && (await ask(starts));
        const isValid = answers !== '' && (await this.isUnchanged(program));
        table.learn(program, linesIn(addresses, isValid ? answers : '', rows));
        if (all && isValid) {
          table.learnRanges(program, linesIn(starts, all, rows));
        }
      }
    });
  }

  makeRoom(): boolean {
    return true;
  }

  noteGone(): void {}

  noteOver(): void {}

  /** Empty if there is no answer, and undefined if the sandbox or the server could not try. */
  private async outputOf(input: CommandInput, deadline: number): Promise<string | undefined> {
    const { sandbox } = this;
    const limits = {
      wallMs: Math.floor(deadline - performance.now()),
      outputBytes: SOURCES.outputBytes,
    };
    if (limits.wallMs <= 0) {
      return undefined;
    }
    let command: Command | undefined;
    try {
      const spec = specOf({ ...input, cwd: '/', limits }, 'run', sandbox);
      command = new Command('', spec, sandbox, this, undefined, undefined);
      command.feed(spec.stdin, true);
      const result = await command.ended();
      await command.kill();
      if (result?.verdict === 'NOT_STARTED' && result.errno !== 'ENOENT') {
        return undefined;
      }
      return result?.verdict === 'OK' ? result.stdout.bytes.toString() : '';
    } catch (error) {
      return ignoreRefusal(error);
    } finally {
      command?.forget();
    }
  }

  /** A program that has been built again has other lines at those addresses. */
  private async isUnchanged({ path, size, mtime }: DebugProgram): Promise<boolean> {
    const now = await this.sandbox.peeker.status(path, true).catch(ignoreRefusal);
    return (
      now !== undefined &&
      BigInt(now.size) === size &&
      BigInt(now.mtime.sec) === mtime.sec &&
      now.mtime.nsec === mtime.nsec
    );
  }
}

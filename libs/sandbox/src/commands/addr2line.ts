// Looks up source lines with the image's own addr2line. It parses a guest's file, so it runs in the
// sandbox, as the user who ran that file. It is a command that no client can list or reach.
import { KeyedMutex } from '#async';
import { CallboxError } from '#errors';
import { asText, type Peeker } from '../helper/peeker.js';
import type { Identity } from '../helper/setup.js';
import { SOURCES } from '../limits.js';
import type { DebugProgram, SourceTable } from '../tracing/sources.js';
import type { TracedCall } from '../tracing/traced-call.js';
import { Command, type CommandRegistry, type CommandSandbox } from './command.js';
import { type CommandContext, specOf } from './spec.js';

type SandboxParts = CommandSandbox & CommandContext & { readonly peeker: Peeker };

export class Addr2line implements CommandRegistry {
  cpuMs = 0;

  private readonly mutex = new KeyedMutex<Addr2line>();

  constructor(private readonly sandbox: SandboxParts) {}

  /** Fills in `table` for these calls. What cannot be looked up stays without a line. */
  async locate(
    table: SourceTable,
    calls: readonly TracedCall[],
    identity: Identity,
  ): Promise<void> {
    if (table.unknownIn(calls).size === 0) {
      return;
    }
    const deadline = performance.now() + SOURCES.wallMs;
    await this.mutex.withLock([this], async () => {
      for (const [program, unknown] of table.unknownIn(calls)) {
        const wallMs = Math.floor(deadline - performance.now());
        const addresses = [...unknown];
        const output =
          wallMs > 0 ? await this.ask(program, addresses, identity, wallMs) : undefined;
        if (output !== undefined) {
          table.learn(program, addresses, output);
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
  private async ask(
    program: DebugProgram,
    addresses: readonly number[],
    identity: Identity,
    wallMs: number,
  ): Promise<string | undefined> {
    const { sandbox } = this;
    const input = {
      ...identity,
      argv: ['addr2line', '-a', '-f', '-i', '-C', '-e', asText(program.path)],
      stdin: addresses.map((address) => `${address.toString(16)}\n`).join(''),
      cwd: '/',
      limits: { wallMs, outputBytes: SOURCES.outputBytes },
    };
    let command: Command | undefined;
    try {
      const spec = specOf(input, 'run', sandbox);
      command = new Command('', spec, sandbox, this, undefined, undefined);
      command.feed(spec.stdin, true);
      const result = await command.ended();
      await command.kill();
      if (result?.verdict === 'NOT_STARTED' && result.errno !== 'ENOENT') {
        return undefined;
      }
      const isValid = result?.verdict === 'OK' && (await this.isUnchanged(program));
      return isValid ? result.stdout.bytes.toString() : '';
    } catch (error) {
      if (error instanceof CallboxError) {
        return undefined;
      }
      throw error;
    } finally {
      command?.forget();
    }
  }

  /** A program that has been built again has other lines at those addresses. */
  private async isUnchanged({ path, size, mtime }: DebugProgram): Promise<boolean> {
    const now = await this.sandbox.peeker.status(path, true);
    return (
      now !== undefined &&
      BigInt(now.size) === size &&
      BigInt(now.mtime.sec) === mtime.sec &&
      now.mtime.nsec === mtime.nsec
    );
  }
}

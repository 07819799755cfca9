// What one client has: a sandbox, which is made at first use, and the checkpoints that it saved.
import { KeyedMutex } from '#async';
import {
  type Callbox,
  CallboxError,
  type Sandbox,
  SandboxEndedError,
  type SandboxOptions,
} from '#client';
import { keepAlive } from '../keep-alive.js';
import { sandboxRequestOf } from '../sandbox-options.js';
import type { Backend } from './backend.js';
import type { McpFlags } from './command.js';
import type { RunningCommand } from './running-command.js';

export interface Workspace {
  readonly callbox: Callbox;
  readonly sandbox: Sandbox;
  /** Those whose end has not been reported yet, by pid. */
  readonly commands: Map<number, RunningCommand>;
}

export class Session {
  /** Their ids, by name. They outlast a sandbox that ends early. */
  readonly checkpoints = new Map<string, string>();

  private readonly mutex = new KeyedMutex<string>();
  private callbox: Callbox | undefined;
  private workspace: Workspace | undefined;
  private renewal: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly backend: Backend,
    private readonly flags: McpFlags,
  ) {}

  /** If the sandbox has ended, this fails and the next use gets a new one: no work moves there unnoticed. */
  async use<Result>(work: (workspace: Workspace) => Promise<Result>): Promise<Result> {
    const workspace = await this.inTurn('sandbox', () => this.open());
    try {
      return await work(workspace);
    } catch (error) {
      throw error instanceof SandboxEndedError ? await this.forget(workspace, error) : error;
    }
  }

  /** Clients may call several tools at once. Work with the same `subject` is done in the order of asking. */
  inTurn<Result>(subject: string, work: () => Promise<Result>): Promise<Result> {
    return this.mutex.withLock([subject], work);
  }

  /** Waits for a sandbox or a checkpoint that is being made, so that it goes too. */
  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.renewal);
    await this.inTurn('sandbox', async () => this.workspace?.sandbox.destroy());
    await this.inTurn('checkpoints', async () => {
      for (const id of this.checkpoints.values()) {
        await this.callbox?.checkpoints.delete(id);
      }
    });
    await this.backend.close();
  }

  private async open(): Promise<Workspace> {
    if (this.isClosed) {
      throw new CallboxError('UNAVAILABLE', 'callbox mcp is stopping. Start it again.');
    }
    if (!this.workspace) {
      const callbox = (this.callbox ??= await this.backend.connect());
      const wanted = {
        ...sandboxRequestOf(this.flags),
        env: this.flags.env,
        ttlSeconds: this.backend.ttlSeconds,
      };
      const sandbox = await callbox.createSandbox(wanted as SandboxOptions);
      this.workspace = { callbox, sandbox, commands: new Map() };
      this.renewal = keepAlive(sandbox);
    }
    return this.workspace;
  }

  private async forget(workspace: Workspace, error: SandboxEndedError): Promise<CallboxError> {
    if (this.workspace === workspace) {
      this.workspace = undefined;
      clearInterval(this.renewal);
      // One that is lost counts against quotas until it is destroyed or expires.
      await workspace.sandbox.destroy().catch(() => undefined);
    }

    const saved = [...this.checkpoints.keys()].map((name) => JSON.stringify(name)).join(', ');
    const cure = saved ? `restore a checkpoint (${saved})` : 'write the files again';
    return new CallboxError(
      'SANDBOX_LOST',
      `The sandbox has ended, with its files and processes. The next call of a tool makes a new one: ${cure}. The server says: ${error.message}`,
    );
  }
}

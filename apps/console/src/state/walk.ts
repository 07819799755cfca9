// An example, one step at a time.
import { findCall, isSystemCall } from '../catalog/catalog.js';
import type { Example, Step } from '../catalog/types.js';
import type { Session } from './session.js';
import { Store } from './store.js';

/** The id of a call in the history, or what an `inspect` saw. */
export type Outcome = { readonly id: string } | { readonly seen: unknown };

export class Walk extends Store<{ readonly outcomes: readonly Outcome[] }> {
  /** Plays the sandbox's first process, where the sandbox was not made for the example. */
  private standIn: number | undefined;

  constructor(
    readonly example: Example,
    readonly session: Session,
  ) {
    super({ outcomes: [] });
  }

  get next(): Step | undefined {
    return this.example.steps[this.state.outcomes.length];
  }

  /** A token cannot make a sandbox, so it gives its own the user and files that the example wants. */
  async moveIn(): Promise<void> {
    const { uid, gid, files = [] } = this.example.sandbox;
    const { api, id: sandbox } = this.session;
    const { createProcess } = await api.request<{ createProcess: { pid: number } }>(
      `mutation ($sandbox: ID, $files: [FileInput!]!, $uid: Int, $gid: Int) {
        writeFiles(sandbox: $sandbox, files: $files)
        createProcess(uid: $uid, gid: $gid) { pid }
      }`,
      // With a mode, a file takes over nothing from one that an earlier example left.
      { sandbox, files: files.map((file) => ({ mode: '0644', ...file })), uid, gid },
    );
    this.standIn = createProcess.pid;

    for (const { path } of uid === undefined ? [] : files) {
      await this.make('chown', { path, uid, gid });
    }
    await this.session.refresh();
  }

  async step(): Promise<void> {
    const { next } = this;
    if (next) {
      const outcome =
        next.name === 'inspect'
          ? await this.inspect(next)
          : await this.make(next.name, next.values);
      this.set({ outcomes: [...this.state.outcomes, outcome] });
    }
  }

  async finish(): Promise<void> {
    while (this.next && !this.session.signal.aborted) {
      await this.step();
    }
  }

  private async make(name: string, values: Step['values']): Promise<Outcome> {
    const call = findCall(name);
    if (!call) {
      throw new Error(`The console cannot step through ${name}.`);
    }
    const given =
      isSystemCall(call) && this.standIn ? { process: this.standIn, ...values } : values;
    return { id: (await this.session.history.make(call, given)).id };
  }

  private async inspect({ selection }: Step): Promise<Outcome> {
    const { inspect } = await this.session.api.request<{ inspect: unknown }>(
      `mutation ($sandbox: ID) { inspect(sandbox: $sandbox) ${selection} }`,
      { sandbox: this.session.id },
    );
    return { seen: inspect };
  }
}

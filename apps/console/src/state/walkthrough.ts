// An example, one step at a time.
import type { Signal } from '@preact/signals';
import { EXAMPLES, findCall, isSystemCall } from '../catalog/catalog.js';
import type { Example, Step } from '../catalog/types.js';
import type { Session } from './session.js';

/** The id of a call in the history, or what an `inspect` saw. */
export type Outcome = { readonly id: string } | { readonly seen: unknown };

interface Progress {
  readonly example: string;
  readonly outcomes: readonly Outcome[];
  /** The process that acts as the first one, if the sandbox was not created for the example. */
  readonly firstPid?: number;
}

function progressIn(session: Session): Signal<Progress | undefined> {
  return session.state.signal('example', undefined);
}

export class Walkthrough {
  private readonly progress: Signal<Progress | undefined>;

  private constructor(
    readonly example: Example,
    readonly session: Session,
  ) {
    this.progress = progressIn(session);
  }

  static begin(example: Example, session: Session): Walkthrough {
    progressIn(session).value = { example: example.name, outcomes: [] };
    return new Walkthrough(example, session);
  }

  /** The one that this tab had under way in the sandbox, if any. */
  static resume(session: Session): Walkthrough | undefined {
    const example = EXAMPLES.find(({ name }) => name === progressIn(session).value?.example);
    return example && new Walkthrough(example, session);
  }

  get outcomes(): readonly Outcome[] {
    return this.progress.value?.outcomes ?? [];
  }

  get next(): Step | undefined {
    return this.example.steps[this.outcomes.length];
  }

  /**
   * A token cannot create a sandbox, so this gives the existing one the example's user and files.
   */
  async prepareSandbox(): Promise<void> {
    const { uid, gid, files = [] } = this.example.sandbox;
    const { api, id: sandbox } = this.session;
    const { createProcess } = await api.request<{ createProcess: { pid: number } }>(
      `mutation ($sandbox: ID, $files: [FileInput!]!, $uid: Int, $gid: Int) {
        writeFiles(sandbox: $sandbox, files: $files)
        createProcess(uid: $uid, gid: $gid) { pid }
      }`,
      // A mode replaces any file that an earlier example left, instead of keeping its permissions.
      { sandbox, files: files.map((file) => ({ mode: '0644', ...file })), uid, gid },
    );
    this.record({ firstPid: createProcess.pid });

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
      this.record({ outcomes: [...this.outcomes, outcome] });
    }
  }

  async finish(): Promise<void> {
    while (this.next && !this.session.signal.aborted) {
      await this.step();
    }
  }

  private record(changes: Partial<Progress>): void {
    this.progress.value = this.progress.value && { ...this.progress.value, ...changes };
  }

  private async make(name: string, values: Step['values']): Promise<Outcome> {
    const call = findCall(name);
    if (!call) {
      throw new Error(`The console cannot step through ${name}.`);
    }
    const process = this.progress.value?.firstPid;
    const given = isSystemCall(call) && process ? { process, ...values } : values;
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

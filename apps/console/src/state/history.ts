// The calls of one sandbox: those made from this page, in full, and those of other clients as the
// server's history tells of them.
import { type ReadonlySignal, signal } from '@preact/signals';
import { hasCallResult } from '../catalog/catalog.js';
import { documentToCopy, printCall, selectionToShow } from '../catalog/documents.js';
import type { CallSpec, Values } from '../catalog/types.js';
import type { Ending, Facts } from '../kernel/facts.js';
import type { Binding } from '../kernel/labels.js';
import type { Api } from './api.js';
import type { Change, Files, SandboxReader } from './files.js';

const MAX_ENTRIES = 500;

export interface Result {
  readonly id: string;
  readonly pid?: number;
  readonly state: 'RETURNED' | 'BLOCKED' | 'REPLACED' | 'ENDED';
  readonly trace: string;
  readonly errno?: string | null;
  readonly message?: string | null;
  readonly explanation?: string | null;
  readonly endedWith?: Ending | null;
  readonly changes?: readonly Change[];
  /** The fields of the call's own result type. */
  readonly [output: string]: unknown;
}

export interface Entry {
  readonly result: Result;
  /** Only of a call that this page made. */
  readonly request?: { readonly call: CallSpec; readonly values: Values; readonly text: string };
  readonly wasBlocked?: boolean;
}

/** What the history needs from the open sandbox. */
interface OpenSandbox extends SandboxReader {
  readonly id: string;
  readonly api: Api;
  readonly files: Files;
  readonly facts: ReadonlySignal<Facts>;
  refresh(): Promise<void>;
  label(binding: Binding, before: Facts): void;
}

export class History {
  readonly entries = signal<readonly Entry[]>([]);
  /** The id of the entry that this page made last. */
  readonly latest = signal<string>();

  private others = 0;

  constructor(private readonly session: OpenSandbox) {}

  /** Resolves once the rest of the page shows what the call did. */
  async make(call: CallSpec, given: Values): Promise<Result> {
    const { session } = this;
    const values = { sandbox: session.id, ...given };
    const before = session.facts.value;

    const { answer } = await session.api.request<{ answer: Result }>(
      `mutation { answer: ${printCall(call, values)} ${selectionToShow(call)} }`,
    );
    const result: Result = hasCallResult(call)
      ? answer
      : {
          id: `own ${++this.others}`,
          state: 'RETURNED',
          trace: `${printCall(call, given)} = ${answer.pid}`,
        };

    const settle = async ({ changes, pid }: Result): Promise<void> => {
      await Promise.all([session.refresh(), changes?.length && session.files.refresh()]);
      if (typeof given.as === 'string') {
        session.label({ call: call.name, name: given.as, pid: pid ?? 0 }, before);
      }
    };

    // What awaitCall collects is the entry of the call that blocked, which `follow` completes.
    if (call.name !== 'awaitCall') {
      this.put({ result, request: { call, values: given, text: documentToCopy(call, values) } });
      session.files.mark(call.name, result.changes ?? []);
    }
    this.latest.value = result.id;
    await settle(result);

    if (result.state === 'BLOCKED' && call.name !== 'awaitCall') {
      this.follow(call, result.id, settle);
    }
    return result;
  }

  /**
   * Adds new records, and updates those that changed. A call's state changes only once, from
   * BLOCKED.
   */
  merge(records: readonly Result[]): void {
    for (const result of records) {
      const known = this.find(result.id);
      if (!known || (known.result.state === 'BLOCKED' && result.state !== 'BLOCKED')) {
        this.put({ result });
      }
    }
  }

  find(id: string | undefined): Entry | undefined {
    return this.entries.value.findLast(({ result }) => result.id === id);
  }

  private follow(call: CallSpec, id: string, settle: (result: Result) => Promise<void>): void {
    this.session.watch<{ callFinished: Result }>(
      `subscription ($sandbox: ID!, $id: ID) { callFinished(sandbox: $sandbox, id: $id) ${selectionToShow(call)} }`,
      { id },
      ({ callFinished: result }) => {
        this.put({ result });
        if (result.changes?.length) {
          this.session.files.mark(call.name, result.changes);
        }
        void settle(result);
      },
    );
  }

  private put(entry: Entry): void {
    const entries = this.entries.value;
    const known = this.find(entry.result.id);
    const wasBlocked = known?.wasBlocked === true || entry.result.state === 'BLOCKED';
    const merged = { ...known, ...entry, wasBlocked };
    this.entries.value = known
      ? entries.map((each) => (each === known ? merged : each))
      : [...entries, merged].slice(-MAX_ENTRIES);
  }
}

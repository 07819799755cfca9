// The calls of one sandbox: those made from this page, in full, and those of other clients as the
// server's history tells of them.
import { type ReadonlySignal, type Signal } from '@preact/signals';
import { findCall, hasCallResult } from '../catalog/catalog.js';
import { printCall, selectionToShow } from '../catalog/documents.js';
import type { CallSpec, Values } from '../catalog/types.js';
import type { Drafts } from '../form/draft.js';
import type { Ending, Facts } from '../kernel/facts.js';
import type { Binding } from '../kernel/labels.js';
import { type Api, retryWhileUnavailable } from './api.js';
import { codeOf } from './errors.js';
import type { Change, Files, SandboxReader } from './files.js';

const MAX_ENTRIES = 500;
const MAX_CHANGES = 20;

/** Of each text in a result. It is more than is shown. */
const MAX_TEXT_LENGTH = 10_000;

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

export interface Request {
  readonly call: string;
  readonly values: Values;
  /** As they were typed, if the form made the call. */
  readonly drafts?: Drafts | undefined;
}

export interface Entry {
  readonly result: Result;
  /** Only of a call that this page made. */
  readonly request?: Request;
  readonly wasBlocked?: boolean;
}

/** What the history needs from the open sandbox. */
interface OpenSandbox extends SandboxReader {
  readonly id: string;
  readonly api: Api;
  readonly signal: AbortSignal;
  readonly files: Files;
  readonly facts: ReadonlySignal<Facts>;
  refresh(): Promise<void>;
  label(binding: Binding, before: Facts): void;
}

/** No more of a result than is shown, so that many fit in the tab's storage. */
function abridge(result: Result): Result {
  const text = JSON.stringify(
    { ...result, changes: result.changes?.slice(0, MAX_CHANGES) },
    (_, value: unknown) => (typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH) : value),
  );
  return JSON.parse(text) as Result;
}

export class History {
  readonly entries: Signal<readonly Entry[]>;
  /** The id of the entry that this page made last. */
  readonly latest: Signal<string | undefined>;

  constructor(private readonly session: OpenSandbox) {
    this.entries = session.state.signal('history', []);
    this.latest = session.state.signal('latest', undefined);
  }

  /** Follows again the calls that were blocked when the page last showed the sandbox. */
  resume(): void {
    for (const { result, request } of this.entries.value) {
      const call = request && findCall(request.call);
      if (call && result.state === 'BLOCKED') {
        this.follow(call, result.id, this.settlerOf(call, request.values));
      }
    }
  }

  /** Resolves once the rest of the page shows what the call did. */
  async make(call: CallSpec, values: Values, drafts?: Drafts): Promise<Result> {
    const settle = this.settlerOf(call, values);
    const result = await this.send(call, values);

    // What awaitCall collects is the entry of the call that blocked, which `follow` completes.
    if (call.name !== 'awaitCall') {
      this.put({ result, request: { call: call.name, values, drafts } });
      this.session.files.mark(call.name, result.changes ?? []);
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

  private async send(call: CallSpec, values: Values): Promise<Result> {
    const known = new Set(this.entries.value.map(({ result }) => result.id));
    try {
      const answer = await this.ask(printCall(call, { sandbox: this.session.id, ...values }), call);
      const trace = `${printCall(call, values)} = ${answer.pid}`;
      return hasCallResult(call) ? answer : { id: `own ${Date.now()}`, state: 'RETURNED', trace };
    } catch (error) {
      const found = codeOf(error) === 'CONNECTION_LOST' && (await this.recover(call, known));
      if (!found) {
        throw error;
      }
      return found;
    }
  }

  /** A call whose answer was lost is never sent again. If the server has made it, it has the result. */
  private recover(call: CallSpec, known: ReadonlySet<string>): Promise<Result | undefined> {
    const { api, id, signal } = this.session;
    return retryWhileUnavailable(signal, async () => {
      const { sandbox } = await api.request<{
        sandbox: { history: { id: string; call: string }[] };
      }>('query ($id: ID!) { sandbox(id: $id) { history(last: 100) { id call } } }', { id });
      const [made, another] = sandbox.history.filter(
        (each) => each.call === call.name && !known.has(each.id),
      );
      return made && !another
        ? this.ask(`awaitCall(sandbox: "${id}", id: "${made.id}", waitMs: 0)`, call)
        : undefined;
    });
  }

  private async ask(field: string, call: CallSpec): Promise<Result> {
    const query = `mutation { answer: ${field} ${selectionToShow(call)} }`;
    return (await this.session.api.request<{ answer: Result }>(query)).answer;
  }

  /** Gives what brings the page up to date after the call. Ask for it before the call is made. */
  private settlerOf(call: CallSpec, { as: name }: Values): (result: Result) => Promise<void> {
    const { session } = this;
    const before = session.facts.value;
    return async ({ changes, pid = 0, state, errno }) => {
      await Promise.all([session.refresh(), changes?.length && session.files.refresh()]);
      if (typeof name === 'string' && state === 'RETURNED' && !errno) {
        session.label({ call: call.name, name, pid }, before);
      }
    };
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
    const merged = { ...known, ...entry, result: abridge(entry.result), wasBlocked };
    this.entries.value = known
      ? entries.map((each) => (each === known ? merged : each))
      : [...entries, merged].slice(-MAX_ENTRIES);
  }
}

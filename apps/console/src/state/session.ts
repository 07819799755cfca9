// One open sandbox. The kernel announces no change to its tables, so they are read after each call,
// when the terminal prints, and every few seconds while the page is in view.
import { batch, type Signal, signal } from '@preact/signals';
import { coalesce } from '#async';
import type { CallboxError } from '#client';
import type { Values } from '../catalog/types.js';
import { FACTS, type Facts, NO_FACTS } from '../kernel/facts.js';
import {
  addLabels,
  type Binding,
  followLabels,
  type Labels,
  type MadeCall,
} from '../kernel/labels.js';
import { type Api, retryWhileUnavailable } from './api.js';
import { codeOf, isUnavailable, messageOf } from './errors.js';
import { Files } from './files.js';
import { History, type Result } from './history.js';
import { SandboxState } from './remembered.js';
import { type SandboxSummary, SUMMARY } from './summary.js';

const POLL_MS = 2000;

/** For any other reason, the server's own message says more. */
const REASONS: Readonly<Record<string, string>> = {
  EXPIRED: 'It expired: its time to live ran out.',
  DESTROYED: 'It was destroyed.',
  IDLE: 'It was idle for too long.',
  STOPPED: 'It was stopped, or its server was.',
  FORGOTTEN: 'The server no longer knows of it, as happens after a restart.',
};

interface Ending {
  readonly reason?: string | undefined;
  readonly message: string;
  /** It has only stopped, and its files are kept. */
  readonly kept?: boolean;
}

type Overview = Facts & SandboxSummary & { readonly history: readonly Result[] };

export class Session {
  readonly id: string;
  readonly summary: Signal<SandboxSummary>;
  readonly facts = signal(NO_FACTS);
  readonly state: SandboxState;
  readonly labels: Signal<Labels>;
  /** Why the sandbox ended. */
  readonly ending = signal<Ending>();
  /** Why what is shown may be out of date. */
  readonly problem = signal<string>();
  readonly history: History;
  readonly files: Files;

  readonly refresh = coalesce(async () => {
    const programCalls = this.programCalls.splice(0);
    const found = await this.query<Overview>(
      `${SUMMARY} ${FACTS} history(last: 100) { id pid state errno trace }`,
    );
    if (found) {
      const calls = found.history.filter(({ id }) => Number(id) > this.lastCallSeen.value);
      batch(() => {
        this.labels.value = followLabels(this.labels.value, found, [...calls, ...programCalls]);
        this.lastCallSeen.value = Number(found.history.at(-1)?.id ?? 0);
        this.summary.value = found;
        this.facts.value = found;
        this.problem.value = undefined;
        this.history.merge(found.history);
      });
    }
  });

  /** Those that a stepped program has made since the last look. */
  readonly programCalls: MadeCall[] = [];

  private readonly lastCallSeen: Signal<number>;
  private readonly lifetime = new AbortController();

  constructor(
    readonly api: Api,
    summary: SandboxSummary,
  ) {
    this.summary = signal(summary);
    this.id = summary.id;
    this.state = new SandboxState(this.id, summary.startedAt ?? '');
    this.labels = this.state.signal('labels', {});
    this.lastCallSeen = this.state.signal('lastCallSeen', 0);
    this.files = new Files(this);
    this.history = new History(this);
  }

  /** Aborts when the sandbox ends or the page leaves it. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  async start(): Promise<void> {
    const timer = setInterval(() => document.hidden || void this.refresh(), POLL_MS);
    this.signal.addEventListener('abort', () => clearInterval(timer));
    addEventListener('pagehide', () => this.state.save(), { signal: this.signal });

    this.watch<{ sandboxEnded: Ending }>(
      'subscription ($sandbox: ID!) { sandboxEnded(sandbox: $sandbox) { reason message kept } }',
      {},
      ({ sandboxEnded }) => this.end(sandboxEnded),
    );
    this.files.start();
    this.history.resume();
    await this.refresh();
  }

  close(): void {
    this.state.save();
    this.lifetime.abort();
  }

  private end({ reason = '', message, kept = false }: Ending): void {
    if (!this.signal.aborted) {
      this.close();
      this.ending.value = { message: REASONS[reason] ?? message, kept };
      this.problem.value = undefined;
    }
  }

  label(binding: Binding, before: Facts): void {
    this.labels.value = addLabels(this.labels.value, binding, before, this.facts.value);
  }

  /** Fields of the sandbox. It never rejects: a failure becomes the session's state. */
  async query<Fields>(selection: string): Promise<Fields | undefined> {
    return (await this.isRunning()) ? this.select(selection) : undefined;
  }

  /**
   * Ask this before any request that the user did not make. Such a request would start a persistent
   * sandbox that someone is stopping, whereas this one waits for the stop.
   */
  async isRunning(): Promise<boolean> {
    const { persistence, startedAt } = this.summary.value;
    if (persistence && !this.signal.aborted) {
      const now = await this.select<Pick<SandboxSummary, 'startedAt'>>('startedAt');
      if (!now) {
        return false;
      }
      if (now.startedAt !== startedAt) {
        this.end({ message: '', kept: true });
      }
    }
    return !this.signal.aborted;
  }

  private async select<Fields>(selection: string): Promise<Fields | undefined> {
    try {
      const query = `query ($id: ID!) { sandbox(id: $id) { ${selection} } }`;
      return (await this.api.request<{ sandbox: Fields }>(query, { id: this.id })).sandbox;
    } catch (error) {
      this.note(error);
      return undefined;
    }
  }

  /** A subscription, which is given `$sandbox`, for as long as the session lasts. */
  watch<Data>(query: string, variables: Values, onData: (data: Data) => void): void {
    const read = async (): Promise<void> => {
      const all = { ...variables, sandbox: this.id };
      for await (const data of this.api.client.subscribe<Data>(query, all, {
        signal: this.signal,
      })) {
        onData(data);
      }
    };
    // Whatever ended the subscription, a refresh will find the reason.
    retryWhileUnavailable(this.signal, read).catch(() => void this.refresh());
  }

  private note(error: unknown): void {
    const code = codeOf(error);
    if (code === 'SANDBOX_LOST' || code === 'NOT_FOUND') {
      const reason = code === 'NOT_FOUND' ? (error as CallboxError).details.reason : 'LOST';
      this.end({
        reason: (reason as string | undefined) ?? 'FORGOTTEN',
        message: messageOf(error),
      });
    } else if (!isUnavailable(error)) {
      this.problem.value = messageOf(error);
    }
  }
}

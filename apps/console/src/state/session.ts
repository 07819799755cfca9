// One open sandbox. The kernel announces no change to its tables, so they are read after each call,
// when the terminal prints, and every few seconds while the page is in view.
import type { CallboxError } from '#client';
import type { Values } from '../catalog/types.js';
import { FACTS, type Facts, NO_FACTS } from '../kernel/facts.js';
import { addLabels, type Binding, type Labels } from '../kernel/labels.js';
import { messageOf } from '../ui/words.js';
import { type Api, codeOf, isAway, persist } from './api.js';
import { Files } from './files.js';
import { History, type Result } from './history.js';
import { coalesce, Store } from './store.js';

const POLL_MS = 2000;

/** For any other reason, the server's own message says more. */
const REASONS: Readonly<Record<string, string>> = {
  EXPIRED: 'It expired: its time to live ran out.',
  DESTROYED: 'It was destroyed.',
  IDLE: 'It was idle for too long.',
  STOPPED: 'The server was stopped.',
  FORGOTTEN: 'The server no longer knows of it, as happens after a restart.',
};

interface Ending {
  readonly reason?: string | undefined;
  readonly message: string;
}

export interface SandboxSummary {
  readonly id: string;
  readonly image: string;
  readonly expiresAt: string;
}

export const SUMMARY = 'id image expiresAt';

interface State {
  readonly summary: SandboxSummary;
  readonly facts: Facts;
  readonly labels: Labels;
  /** Why the sandbox is no more. */
  readonly ending?: string;
  /** Why what is shown may be out of date. */
  readonly problem?: string | undefined;
}

type Look = Facts & SandboxSummary & { readonly history: readonly Result[] };

export class Session extends Store<State> {
  readonly id: string;
  readonly history = new History(this);
  readonly files = new Files(this);

  readonly refresh = coalesce(async () => {
    const found = await this.look<Look>(
      `${SUMMARY} ${FACTS} history(last: 100) { id pid state errno trace }`,
    );
    if (found) {
      this.set({ summary: found, facts: found, problem: undefined });
      this.history.merge(found.history);
    }
  });

  private readonly lifetime = new AbortController();

  constructor(
    readonly api: Api,
    summary: SandboxSummary,
  ) {
    super({ summary, facts: NO_FACTS, labels: {} });
    this.id = summary.id;
  }

  /** Aborts when the sandbox ends or the page leaves it. */
  get signal(): AbortSignal {
    return this.lifetime.signal;
  }

  async start(): Promise<void> {
    const timer = setInterval(() => document.hidden || void this.refresh(), POLL_MS);
    this.signal.addEventListener('abort', () => clearInterval(timer));

    this.watch<{ sandboxEnded: Ending }>(
      'subscription ($sandbox: ID!) { sandboxEnded(sandbox: $sandbox) { reason message } }',
      {},
      ({ sandboxEnded }) => this.end(sandboxEnded),
    );
    this.files.start();
    await this.refresh();
  }

  close(): void {
    this.lifetime.abort();
  }

  private end({ reason = 'FORGOTTEN', message }: Ending): void {
    if (!this.signal.aborted) {
      this.close();
      this.set({ ending: REASONS[reason] ?? message, problem: undefined });
    }
  }

  label(binding: Binding, before: Facts): void {
    const { labels, facts } = this.state;
    this.set({ labels: addLabels(labels, binding, before, facts) });
  }

  /** Fields of the sandbox. It never rejects: a failure becomes the session's state. */
  async look<Fields>(selection: string): Promise<Fields | undefined> {
    if (this.signal.aborted) {
      return undefined;
    }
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
    // Whatever ended it, a look at the sandbox finds out more.
    persist(this.signal, read).catch(() => void this.refresh());
  }

  private note(error: unknown): void {
    const code = codeOf(error);
    if (code === 'SANDBOX_LOST' || code === 'NOT_FOUND') {
      const reason = code === 'NOT_FOUND' ? (error as CallboxError).details.reason : 'LOST';
      this.end({ reason: reason as string | undefined, message: messageOf(error) });
    } else if (!isAway(error)) {
      this.set({ problem: messageOf(error) });
    }
  }
}

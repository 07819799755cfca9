// One open sandbox. The kernel announces no change to its tables, so they are read after each call,
// when the terminal prints, and every few seconds while the page is in view.
import { batch, type Signal, signal } from '@preact/signals';
import { coalesce } from '#async';
import type { CallboxError } from '#client';
import type { Values } from '../catalog/types.js';
import { FACTS, type Facts, NO_FACTS } from '../kernel/facts.js';
import { addLabels, type Binding, type Labels } from '../kernel/labels.js';
import { messageOf } from '../ui/words.js';
import { type Api, codeOf, isUnavailable, retryWhileUnavailable } from './api.js';
import { Files } from './files.js';
import { History, type Result } from './history.js';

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

type Overview = Facts & SandboxSummary & { readonly history: readonly Result[] };

export class Session {
  readonly id: string;
  readonly summary: Signal<SandboxSummary>;
  readonly facts = signal(NO_FACTS);
  readonly labels = signal<Labels>({});
  /** Why the sandbox ended. */
  readonly ending = signal<string>();
  /** Why what is shown may be out of date. */
  readonly problem = signal<string>();
  readonly history: History = new History(this);
  readonly files: Files = new Files(this);

  readonly refresh = coalesce(async () => {
    const found = await this.query<Overview>(
      `${SUMMARY} ${FACTS} history(last: 100) { id pid state errno trace }`,
    );
    if (found) {
      batch(() => {
        this.summary.value = found;
        this.facts.value = found;
        this.problem.value = undefined;
        this.history.merge(found.history);
      });
    }
  });

  private readonly lifetime = new AbortController();

  constructor(
    readonly api: Api,
    summary: SandboxSummary,
  ) {
    this.summary = signal(summary);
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
      this.ending.value = REASONS[reason] ?? message;
      this.problem.value = undefined;
    }
  }

  label(binding: Binding, before: Facts): void {
    this.labels.value = addLabels(this.labels.value, binding, before, this.facts.value);
  }

  /** Fields of the sandbox. It never rejects: a failure becomes the session's state. */
  async query<Fields>(selection: string): Promise<Fields | undefined> {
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
    // Whatever ended the subscription, a refresh will find the reason.
    retryWhileUnavailable(this.signal, read).catch(() => void this.refresh());
  }

  private note(error: unknown): void {
    const code = codeOf(error);
    if (code === 'SANDBOX_LOST' || code === 'NOT_FOUND') {
      const reason = code === 'NOT_FOUND' ? (error as CallboxError).details.reason : 'LOST';
      this.end({ reason: reason as string | undefined, message: messageOf(error) });
    } else if (!isUnavailable(error)) {
      this.problem.value = messageOf(error);
    }
  }
}

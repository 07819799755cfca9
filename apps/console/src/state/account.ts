// Who is signed in, and which sandbox is open.
import { batch, signal } from '@preact/signals';
import type { Example, Values } from '../catalog/types.js';
import { Api, codeOf, isUnavailable } from './api.js';
import { type SandboxSummary, Session, SUMMARY } from './session.js';
import { remembered } from './remembered.js';
import { Walkthrough } from './walkthrough.js';

const HOUR_SECONDS = 3600;

function refusalOf(key: string): string {
  return key.startsWith('cbxt_')
    ? 'The server does not accept this token. It has expired or was revoked, or the server has restarted. Get a new one.'
    : 'The server does not accept this key. It is mistyped, or was revoked.';
}

export class Account {
  readonly isSignedIn = signal(false);
  /** A token reaches one sandbox, and can make no other. */
  readonly isToken = signal(false);
  readonly isUnavailable = signal(false);
  /** Why the server stopped accepting the key. */
  readonly refusal = signal<string>();
  readonly session = signal<Session>();
  readonly walkthrough = signal<Walkthrough>();

  private current: Api | undefined;

  /** What a sandbox is given to live, at its start and when it is extended. */
  private ttlSeconds = HOUR_SECONDS;

  get api(): Api {
    if (!this.current) {
      throw new Error('Sign in first.');
    }
    return this.current;
  }

  async signIn(key: string): Promise<void> {
    // No header can carry anything else.
    if (!/^[!-~]+$/.test(key)) {
      throw new Error('A key has only ASCII letters, digits and punctuation. Paste it again.');
    }
    const wanted = remembered.get('sandbox');
    this.reset();

    const api: Api = new Api(key, {
      onReach: (isUnavailable) => {
        if (api === this.current) {
          this.isUnavailable.value = isUnavailable;
        }
      },
      onRefusal: () => api === this.current && this.signOut(refusalOf(key)),
    });
    this.current = api;

    try {
      await this.enter(wanted);
    } catch (error) {
      if (isUnavailable(error)) {
        throw new Error('The server is not answering. Check that it is running, and try again.', {
          cause: error,
        });
      }
      throw codeOf(error) === 'UNAUTHENTICATED' ? new Error(refusalOf(key)) : error;
    }
    remembered.set('key', key);
    this.isSignedIn.value = true;
  }

  signOut(refusal?: string): void {
    this.current = undefined;
    remembered.set('key', undefined);
    this.reset(refusal);
  }

  async open(summary: SandboxSummary, example?: Example): Promise<void> {
    const session = new Session(this.api, summary);
    await session.start();
    this.show(session, example && new Walkthrough(example, session));
  }

  leave(): void {
    this.show(undefined, undefined);
  }

  async create(input: Values = {}, example?: Example): Promise<void> {
    const { createSandbox } = await this.api.request<{ createSandbox: SandboxSummary }>(
      `mutation ($input: SandboxInput) { createSandbox(input: $input) { ${SUMMARY} } }`,
      { input: { ttlSeconds: this.ttlSeconds, ...input } },
    );
    await this.open(createSandbox, example);
  }

  /** Whether extending would lengthen its life. */
  canExtend({ expiresAt }: SandboxSummary): boolean {
    return Date.parse(expiresAt) <= Date.now() + this.ttlSeconds * 1000;
  }

  async extend(session: Session): Promise<void> {
    await this.api.request(
      'mutation ($id: ID!, $ttl: Int!) { extendSandbox(id: $id, ttlSeconds: $ttl) { id } }',
      { id: session.id, ttl: this.ttlSeconds },
    );
    await session.refresh();
  }

  async destroy({ id }: Session): Promise<void> {
    await this.api.request('mutation ($id: ID!) { destroySandbox(id: $id) }', { id });
  }

  /** In a new sandbox, which replaces that of the example before. */
  async startExample(example: Example): Promise<void> {
    const session = this.session.value;
    const walkthrough = this.walkthrough.value;
    if (this.isToken.value && session) {
      const next = new Walkthrough(example, session);
      await next.prepareSandbox();
      this.walkthrough.value = next;
      return;
    }

    await this.create(example.sandbox, example);
    if (walkthrough) {
      await this.destroy(walkthrough.session);
    }
  }

  private show(session: Session | undefined, walkthrough: Walkthrough | undefined): void {
    this.session.value?.close();
    remembered.set('sandbox', session?.id);
    batch(() => {
      this.session.value = session;
      this.walkthrough.value = walkthrough;
    });
  }

  private reset(refusal?: string): void {
    batch(() => {
      this.leave();
      this.isSignedIn.value = false;
      this.isToken.value = false;
      this.isUnavailable.value = false;
      this.refusal.value = refusal;
    });
  }

  private async enter(wanted: string | undefined): Promise<void> {
    try {
      const { tenant, sandboxes } = await this.api.request<{
        tenant: { quotas: { ttlSeconds: number } } | null;
        sandboxes: SandboxSummary[];
      }>(`{ tenant { quotas { ttlSeconds } } sandboxes { ${SUMMARY} } }`);
      this.ttlSeconds = Math.min(HOUR_SECONDS, tenant?.quotas.ttlSeconds ?? HOUR_SECONDS);

      const last = sandboxes.find(({ id }) => id === wanted);
      await (last && this.open(last));
    } catch (error) {
      if (codeOf(error) !== 'FORBIDDEN') {
        throw error;
      }
      const { inspect } = await this.api.request<{ inspect: SandboxSummary }>(
        `mutation { inspect { ${SUMMARY} } }`,
      );
      this.isToken.value = true;
      await this.open(inspect);
    }
  }
}

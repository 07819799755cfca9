// Who is signed in, and which sandbox is open.
import type { Example, Values } from '../catalog/types.js';
import { Api, codeOf, isAway } from './api.js';
import { type SandboxSummary, Session, SUMMARY } from './session.js';
import { remembered, Store } from './store.js';
import { Walk } from './walk.js';

const HOUR_SECONDS = 3600;

interface State {
  readonly isSignedIn: boolean;
  /** A token reaches one sandbox, and can make no other. */
  readonly isToken: boolean;
  readonly isAway: boolean;
  /** Why the server stopped taking the key. */
  readonly refusal?: string | undefined;
  readonly session?: Session | undefined;
  readonly walk?: Walk | undefined;
}

const SIGNED_OUT: State = {
  isSignedIn: false,
  isToken: false,
  isAway: false,
  session: undefined,
  walk: undefined,
};

function refusalOf(key: string): string {
  return key.startsWith('cbxt_')
    ? 'The server does not accept this token. It has expired or was revoked, or the server has restarted. Get a new one.'
    : 'The server does not accept this key. It is mistyped, or was revoked.';
}

export class Account extends Store<State> {
  private current: Api | undefined;

  /** What a sandbox is given to live, at its start and when it is extended. */
  private ttlSeconds = HOUR_SECONDS;

  constructor() {
    super(SIGNED_OUT);
  }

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
    this.leave();
    this.set({ ...SIGNED_OUT, refusal: undefined });

    const api: Api = new Api(key, {
      onReach: (isLost) =>
        api === this.current && isLost !== this.state.isAway && this.set({ isAway: isLost }),
      onRefusal: () => api === this.current && this.signOut(refusalOf(key)),
    });
    this.current = api;

    try {
      await this.enter(wanted);
    } catch (error) {
      if (isAway(error)) {
        throw new Error('The server is not answering. Check that it is running, and try again.', {
          cause: error,
        });
      }
      throw codeOf(error) === 'UNAUTHENTICATED' ? new Error(refusalOf(key)) : error;
    }
    remembered.set('key', key);
    this.set({ isSignedIn: true });
  }

  signOut(refusal?: string): void {
    this.leave();
    this.current = undefined;
    remembered.set('key', undefined);
    this.set({ ...SIGNED_OUT, refusal });
  }

  async open(summary: SandboxSummary, example?: Example): Promise<void> {
    const session = new Session(this.api, summary);
    await session.start();
    this.state.session?.close();
    remembered.set('sandbox', summary.id);
    this.set({ session, walk: example && new Walk(example, session) });
  }

  leave(): void {
    this.state.session?.close();
    remembered.set('sandbox', undefined);
    this.set({ session: undefined, walk: undefined });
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
    const { session, walk, isToken } = this.state;
    if (isToken && session) {
      const next = new Walk(example, session);
      await next.moveIn();
      this.set({ walk: next });
      return;
    }

    await this.create(example.sandbox, example);
    if (walk) {
      await this.destroy(walk.session);
    }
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
      this.set({ isToken: true });
      await this.open(inspect);
    }
  }
}

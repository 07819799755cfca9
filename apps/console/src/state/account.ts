// Who is signed in, and which sandbox is open.
import { batch, signal } from '@preact/signals';
import type { Example, Values } from '../catalog/types.js';
import { putInAddress, sandboxInAddress } from './address.js';
import { Api } from './api.js';
import { codeOf, isUnavailable, messageOf } from './errors.js';
import { remembered } from './remembered.js';
import { Session } from './session.js';
import { type SandboxSummary, SUMMARY } from './summary.js';
import { Walkthrough } from './walkthrough.js';

const HOUR_SECONDS = 3600;
const WARNING_SECONDS = 300;

function refusalOf(key: string): string {
  return key.startsWith('cbxt_')
    ? 'The server does not accept this token. It has expired or was revoked, or the server has restarted. Get a new one.'
    : 'The server does not accept this key. It is mistyped, or was revoked.';
}

export class Account {
  readonly isSignedIn = signal(false);
  /** A token reaches one sandbox, and can make no other. */
  readonly isToken = signal(false);
  /** Why the server stopped accepting the key. */
  readonly refusal = signal<string>();
  /** Why the sandbox in the address could not be opened. */
  readonly detour = signal<string>();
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
    this.reset();

    const api: Api = new Api(key, () => api === this.current && this.dropKey(refusalOf(key)));
    this.current = api;

    try {
      await this.enter();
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

  /** Leaves nothing in the tab for whoever uses it next. */
  signOut(): void {
    this.dropKey();
    remembered.names().forEach((name) => remembered.set(name, undefined));
    putInAddress(undefined, 'replace');
  }

  async open(summary: SandboxSummary, example?: Example): Promise<Session> {
    const session = await this.load(summary);
    putInAddress(session.id, this.isToken.value ? 'replace' : 'push');
    this.show(session, example && Walkthrough.begin(example, session));
    return session;
  }

  leave(): void {
    putInAddress(undefined, 'push');
    this.show(undefined);
  }

  /** Shows the sandbox that the address names, or else the lobby. */
  async followAddress(): Promise<void> {
    const id = sandboxInAddress();
    if (!this.current || this.isToken.value || id === this.session.value?.id) {
      return;
    }
    this.show(undefined);
    if (id === undefined) {
      return;
    }
    try {
      const { sandbox } = await this.api.request<{ sandbox: SandboxSummary }>(
        `query ($id: ID!) { sandbox(id: $id) { ${SUMMARY} } }`,
        { id },
      );
      const session = await this.load(sandbox);
      // The user may have gone on meanwhile.
      if (sandboxInAddress() === id) {
        this.show(session);
      } else {
        session.close();
      }
    } catch (error) {
      this.detour.value =
        codeOf(error) === 'NOT_FOUND' ? 'That sandbox has ended.' : messageOf(error);
    }
  }

  async create(input: Values = {}, name?: string, example?: Example): Promise<Session> {
    const labels = name ? [{ key: 'name', value: name }] : [];
    const { createSandbox } = await this.api.request<{ createSandbox: SandboxSummary }>(
      `mutation ($input: SandboxInput) { createSandbox(input: $input) { ${SUMMARY} } }`,
      { input: { ttlSeconds: this.ttlSeconds, labels, ...input } },
    );
    return this.open(createSandbox, example);
  }

  isAboutToExpire({ expiresAt }: SandboxSummary): boolean {
    const seconds = Math.min(WARNING_SECONDS, this.ttlSeconds / 4);
    return Date.parse(expiresAt) <= Date.now() + seconds * 1000;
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

  /** The session closes first, since its next look would start the sandbox again. */
  async stop(session: Session): Promise<void> {
    session.close();
    try {
      await this.api.request('mutation ($id: ID!) { stopSandbox(id: $id) { id } }', {
        id: session.id,
      });
    } catch (error) {
      this.show(await this.load(session.summary.value));
      throw error;
    }
    this.leave();
  }

  async destroy({ id }: { id: string }): Promise<void> {
    await this.api.request('mutation ($id: ID!) { destroySandbox(id: $id) }', { id });
  }

  /** In a new sandbox, which replaces that of the example before. */
  async startExample(example: Example): Promise<void> {
    const session = this.session.value;
    const walkthrough = this.walkthrough.value;
    if (this.isToken.value && session) {
      const next = Walkthrough.begin(example, session);
      this.walkthrough.value = undefined;
      await next.prepareSandbox();
      this.walkthrough.value = next;
      return;
    }

    await this.create(example.sandbox, example.name, example);
    if (walkthrough) {
      await this.destroy(walkthrough.session);
    }
  }

  private async load(summary: SandboxSummary): Promise<Session> {
    const running = summary.persistence ? await this.startIfStopped(summary) : summary;
    const session = new Session(this.api, running);
    await session.start();
    return session;
  }

  private async startIfStopped({ id }: SandboxSummary): Promise<SandboxSummary> {
    const { startSandbox } = await this.api.request<{ startSandbox: SandboxSummary }>(
      `mutation ($id: ID!) { startSandbox(id: $id) { ${SUMMARY} } }`,
      { id },
    );
    return startSandbox;
  }

  private show(session: Session | undefined, walkthrough?: Walkthrough): void {
    this.session.value?.close();
    batch(() => {
      this.detour.value = undefined;
      this.session.value = session;
      this.walkthrough.value = walkthrough ?? (session && Walkthrough.resume(session));
    });
  }

  private dropKey(refusal?: string): void {
    this.current = undefined;
    remembered.set('key', undefined);
    this.reset(refusal);
  }

  private reset(refusal?: string): void {
    batch(() => {
      this.show(undefined);
      this.isSignedIn.value = false;
      this.isToken.value = false;
      this.refusal.value = refusal;
    });
  }

  private async enter(): Promise<void> {
    try {
      const { tenant } = await this.api.request<{
        tenant: { quotas: { ttlSeconds: number } } | null;
      }>('{ tenant { quotas { ttlSeconds } } }');
      this.ttlSeconds = Math.min(HOUR_SECONDS, tenant?.quotas.ttlSeconds ?? HOUR_SECONDS);
      await this.followAddress();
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

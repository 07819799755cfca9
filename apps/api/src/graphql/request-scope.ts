// A resolver's or a route's only way to sandboxes. Nest cannot inject `Sandboxes`, so whatever is added
// to the API sees just those of the request's tenant, or the one of its token.
import { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { CallboxError } from '#errors';
import type { Image } from '#runtimes';
import {
  type Activity,
  checkRange,
  noSuchSandbox,
  resolveLimits,
  type Sandbox,
  type SandboxEnding,
  type SandboxOptions,
  type Usage,
} from '#sandbox';
import type { Access, Holder } from '../auth/access.js';
import { notForTokens } from '../auth/rights.js';
import type { Mark } from '../cluster/marks.js';
import type { Services } from '../services.js';
import type { CallVariables } from './call-variables.js';
import type { LongLists } from './long-lists.js';
import { ResponseSize } from './response-size.js';

const TOKEN_TTL_SECONDS = { least: 1, most: 3600 };

const LEFT = new CallboxError('UNAVAILABLE', 'The client left before the response.');
const ANSWERED = new CallboxError('UNAVAILABLE', 'The request has already been answered.');

export interface RequestContext {
  readonly scope: RequestScope;
  /** Only over HTTP. */
  readonly request?: FastifyRequest | undefined;
  readonly longLists?: LongLists;
  readonly callVariables?: CallVariables;
  /** The operation's one root field has been resolved, to this. It must not be again. */
  resolved?: Promise<unknown>;
}

export interface SandboxToken {
  readonly token: string;
  readonly sandbox: string;
  readonly expiresAt: string;
}

/** One request's rights, its current sandbox, and the sandboxes that may end with it. */
export class RequestScope implements Holder {
  readonly size = new ResponseSize();
  /** A subscription does not keep a sandbox from being idle just by being open. */
  isSubscription = false;
  /** Of the sandbox that a field uses if it names none. */
  currentId: string | undefined;
  private readonly used = new Set<Activity>();
  private endListeners: ((isAnswered: boolean) => void)[] | undefined;
  private ending: CallboxError | undefined;
  private controller: AbortController | undefined;
  private made: { readonly id: string; readonly isThrowaway: boolean }[] = [];
  private readonly release: () => void;

  /** Throws if the access has ended or is beyond a limit. Otherwise it must be closed or abandoned. */
  constructor(
    private readonly services: Pick<
      Services,
      'sandboxes' | 'checkpoints' | 'authenticator' | 'router' | 'cluster'
    >,
    readonly access: Access,
    readonly requestId: string,
    private readonly onCutOff?: (reason: CallboxError) => void,
    /** Only if another node has passed the request on. */
    readonly mark?: Mark,
  ) {
    this.currentId = access.token?.sandbox;
    this.release = access.hold(this, mark !== undefined);
  }

  /** Aborts, with a CallboxError, when the client leaves before the response or loses its access. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.ending && this.ending !== ANSWERED) {
      this.controller.abort(this.ending);
    }
    return this.controller.signal;
  }

  get tenant(): Access['tenant'] {
    return this.access.tenant;
  }

  async create(
    options: SandboxOptions & { readonly from?: string | null },
    isThrowaway: boolean,
  ): Promise<Sandbox> {
    this.checkKey('createSandbox');
    const { signal, requestId: request } = this;
    const { tenant } = this.access;
    const { sandboxes, checkpoints } = this.services;
    const fill =
      typeof options.from === 'string'
        ? await checkpoints.starterFor(this, options.from, resolveLimits(options.limits ?? {}))
        : undefined;
    const sandbox = await sandboxes.create(options, { tenant, signal, request }, fill);

    this.currentId = sandbox.id;
    this.made.push({ id: sandbox.id, isThrowaway });
    if (this.ending) {
      this.discardMade();
    }
    return this.noteUse(sandbox);
  }

  /** The sandbox named, or else the current one, or else a new throwaway. */
  use(id: string | null | undefined): Sandbox | Promise<Sandbox> {
    this.currentId = id ?? this.currentId;
    return this.currentId === undefined ? this.create({}, true) : this.get(this.currentId);
  }

  /** Never creates one, and leaves the current sandbox as it is. */
  get(id: string): Sandbox {
    this.checkReach(id);
    this.services.router?.absent.check(id, this.tenant.name);
    return this.noteUse(this.services.sandboxes.get(id, this.access.tenant));
  }

  /** Undefined where `get` would throw for the sandbox's sake. */
  find(id: string): Sandbox | undefined {
    this.checkOpen();
    try {
      return this.get(id);
    } catch (error) {
      if ((error as CallboxError).code === 'UNAVAILABLE') {
        throw error;
      }
      return undefined;
    }
  }

  watchEnding(id: string): AsyncIterableIterator<SandboxEnding> {
    this.checkReach(id);
    const { router, sandboxes } = this.services;
    const ending = router?.absent.endingOf(id);
    return ending
      ? Readable.from([ending])[Symbol.asyncIterator]()
      : sandboxes.watchEnding(id, this.access.tenant, this.signal);
  }

  /** A subscription is about to deliver an event. */
  noteEvent(): void {
    this.size.reset();
    this.used.forEach((activity) => activity.note());
  }

  list(): Sandbox[] {
    this.checkKey('sandboxes');
    return this.services.sandboxes.list(this.access.tenant);
  }

  images(): Promise<Image[]> {
    this.checkKey('images');
    return this.services.sandboxes.listImages(this.access.tenant);
  }

  usage(): Usage | Promise<Usage> {
    this.checkKey('tenant');
    const { cluster, sandboxes } = this.services;
    return (cluster?.ledger ?? sandboxes).usageOf(this.access.tenant.name);
  }

  /** A token's bearer is not told. */
  tenantOf(sandbox: Sandbox): string | undefined {
    return this.access.token ? undefined : this.services.sandboxes.tenantOf(sandbox);
  }

  extend(id: string, ttlSeconds: number): Sandbox {
    this.checkKey('extendSandbox');
    this.currentId = id;
    this.services.router?.absent.check(id, this.tenant.name);
    return this.noteUse(this.services.sandboxes.extend(id, ttlSeconds, this.access.tenant));
  }

  async destroy(id: string): Promise<boolean> {
    this.checkKey('destroySandbox');
    const { access, requestId: request } = this;
    const { router, sandboxes } = this.services;
    return (
      router?.absent.destroy(id, access.tenant.name) === true ||
      sandboxes.destroy(id, { tenant: access.tenant, request })
    );
  }

  async createToken(id: string | null | undefined, ttlSeconds: number): Promise<SandboxToken> {
    this.checkKey('createSandboxToken');
    checkRange('ttlSeconds', ttlSeconds, TOKEN_TTL_SECONDS);
    const { id: sandbox } = await this.use(id);

    const expiresAt = Date.now() + ttlSeconds * 1000;
    const token = this.services.authenticator.mint(this.access, sandbox, expiresAt);
    return { token, sandbox, expiresAt: new Date(expiresAt).toISOString() };
  }

  /** Throws once the request is over, so that its remaining fields do nothing. */
  checkOpen(): void {
    if (this.ending) {
      throw this.ending;
    }
  }

  /** Calls the listener once, at once if the request is over already. */
  whenOver(listener: (isAnswered: boolean) => void): void {
    if (this.ending) {
      listener(this.ending === ANSWERED);
    } else {
      (this.endListeners ??= []).push(listener);
    }
  }

  /** No more fields will run. */
  discardThrowaways(): void {
    const { made } = this;
    this.made = made.filter(({ isThrowaway }) => !isThrowaway);
    for (const { id } of made.filter(({ isThrowaway }) => isThrowaway)) {
      this.services.sandboxes.discard(id, 'destroyed', this.requestId);
    }
  }

  /** The response is complete. */
  close(): void {
    this.end(ANSWERED);
  }

  /** The client has left, and will never read the response. */
  abandon(): void {
    this.end(LEFT);
  }

  cutOff(reason: CallboxError): void {
    if (!this.ending) {
      this.onCutOff?.(reason);
      this.end(reason);
    }
  }

  private checkReach(id: string): void {
    const { token } = this.access;
    this.checkOpen();
    if (token && token.sandbox !== id) {
      throw noSuchSandbox(id);
    }
  }

  private noteUse(sandbox: Sandbox): Sandbox {
    const { activity } = sandbox;
    if (!this.ending && !this.used.has(activity)) {
      this.used.add(activity);
      if (!this.isSubscription) {
        activity.begin();
      }
    }
    return sandbox;
  }

  private checkKey(what: string): void {
    this.checkOpen();
    if (this.access.token) {
      throw notForTokens(what);
    }
  }

  private end(ending: CallboxError): void {
    if (this.ending) {
      return;
    }
    this.ending = ending;
    this.release();
    if (!this.isSubscription) {
      this.used.forEach((activity) => activity.end());
    }
    this.endListeners?.forEach((listener) => listener(ending === ANSWERED));
    if (ending !== ANSWERED) {
      this.controller?.abort(ending);
    }
    this.discardMade();
  }

  /** Without the response nobody knows a new sandbox's id, so lasting ones go too. */
  private discardMade(): void {
    const { sandboxes } = this.services;
    for (const { id, isThrowaway } of this.made.splice(0)) {
      if (this.ending !== ANSWERED) {
        sandboxes.discard(id, 'abandoned', this.requestId);
      } else if (isThrowaway) {
        sandboxes.discard(id, 'destroyed', this.requestId);
      }
    }
  }
}

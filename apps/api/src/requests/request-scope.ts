// A resolver's or a route's only way to sandboxes. Whatever is added to the API therefore sees just
// those of the request's tenant, or the one of its token.
import { setMaxListeners } from 'node:events';
import { Readable } from 'node:stream';
import type { Pacer } from '#async';
import type { PeerToken, RemoteSandboxes } from '#cluster';
import { badInput, CallboxError } from '#errors';
import type { Reservation } from '#memory';
import type { NetworkInput } from '#network';
import {
  notPersistent,
  type PersistentSandboxes,
  type PersistInput,
  StoppedSandbox,
} from '#persistence';
import type { Image } from '#runtimes';
import {
  type Activity,
  checkLabels,
  EndingFeed,
  type Filler,
  handleIn,
  type Label,
  noSuchSandbox,
  type Sandbox,
  type SandboxEnding,
  type Sandboxes,
  type SandboxOptions,
  type Usage,
} from '#sandbox';
import type { Access, Holder } from '../auth/access.js';
import { notForTokens } from '../auth/rights.js';
import { type ClientResources, openReservation } from './client-resources.js';
import { type Found, Listing } from './listing.js';
import { ResponseSize } from './response-size.js';
import { StoreReads } from './store-reads.js';

const LEFT = new CallboxError('UNAVAILABLE', 'The client left before the response.');
const ANSWERED = new CallboxError('UNAVAILABLE', 'The request has already been answered.');

export interface ScopeOptions {
  readonly access: Access;
  readonly requestId: string;
  /** Only if another node has forwarded the request. */
  readonly peerToken: PeerToken | undefined;
  /** Tells the client that its access has ended. */
  readonly onCutOff: (reason: CallboxError) => void;
}

/** One request's rights, its current sandbox, and the sandboxes that may end with it. */
export class RequestScope implements Holder {
  readonly access: Access;
  readonly requestId: string;
  readonly peerToken: PeerToken | undefined;
  /** What the server holds for this request. It is released when the request ends. */
  readonly memory: Reservation;
  readonly pacer: Pacer;
  readonly size: ResponseSize;
  readonly reads: StoreReads = new StoreReads(this);
  /** The size of the request's JSON. */
  inputBytes = 0;
  /** A large or forwarded result, which is sent in place of the text that Apollo gives. */
  largeResult: unknown;
  /** A subscription does not keep a sandbox from being idle just by being open. */
  isSubscription = false;
  /** The id of the sandbox that a field uses if it names none. */
  currentId: string | undefined;
  private sending: Promise<unknown> = Promise.resolve();
  private readonly used = new Set<Activity>();
  private endListeners: ((isAnswered: boolean) => void)[] | undefined;
  private ownListing: Listing | undefined;
  private ending: CallboxError | undefined;
  private readonly controller = new AbortController();
  private readonly onCutOff: ScopeOptions['onCutOff'];
  private made: { readonly id: string; readonly isThrowaway: boolean }[] = [];
  private readonly release: () => void;

  /** Throws if the access has ended or is beyond a limit. Otherwise it must be closed or abandoned. */
  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly persistent: PersistentSandboxes,
    /** Only in a cluster. */
    private readonly remote: RemoteSandboxes | undefined,
    resources: ClientResources,
    options: ScopeOptions,
  ) {
    ({ access: this.access, requestId: this.requestId } = options);
    ({ peerToken: this.peerToken, onCutOff: this.onCutOff } = options);
    this.currentId = this.access.token?.sandbox;
    const { memory, release } = openReservation(resources);
    this.memory = memory;
    this.pacer = resources.pacer;
    this.size = new ResponseSize(memory, this.pacer);
    // A message that a WebSocket has begun or queued is sent even if its operation is cancelled.
    this.whenOver(() => void this.sending.then(release));
    try {
      this.release = this.access.hold(this, this.peerToken !== undefined);
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Aborts, with a CallboxError, when the client leaves before the response or loses its access. */
  get signal(): AbortSignal {
    const { signal } = this.controller;
    // Every field of a query may wait for something.
    setMaxListeners(0, signal);
    return signal;
  }

  get tenant(): Access['tenant'] {
    return this.access.tenant;
  }

  async create(
    { persist, ...options }: SandboxOptions & { readonly persist?: PersistInput | null },
    isThrowaway: boolean,
    fill?: Filler,
  ): Promise<Sandbox> {
    this.checkKey('createSandbox');
    const { tenant, signal, requestId: request } = this;
    if (persist && isThrowaway) {
      throw badInput(
        'A throwaway is destroyed with its response, so it cannot persist. Give only one.',
      );
    }
    const sandbox = await (persist
      ? this.persistent.create(options, persist, { tenant, signal, request }, fill)
      : this.sandboxes.create(options, { tenant, signal, request }, fill));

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

  /** Never creates one, and leaves the current sandbox as it is. A stopped one is started. */
  get(id: string): Sandbox | Promise<Sandbox> {
    if (!this.checkReach(id)) {
      this.remote?.check(id, this.tenant.name);
      return this.noteUse(this.sandboxes.get(id, this.tenant));
    }
    this.remote?.checkNotSent(this.signal);
    const found = this.persistent.use(id, this.tenant);
    return found instanceof Promise
      ? found.then((each) => this.noteUse(each))
      : this.noteUse(found);
  }

  /** Neither starts a persistent sandbox nor keeps it from being idle. */
  async look(id: string): Promise<Found> {
    return this.checkReach(id) ? this.persistent.look(id, this.tenant) : this.get(id);
  }

  /** Like `look`, but gives undefined if there is no such sandbox. */
  async find(id: string): Promise<Found | undefined> {
    this.checkOpen();
    try {
      return await this.look(id);
    } catch (error) {
      if ((error as CallboxError).code === 'UNAVAILABLE') {
        throw error;
      }
      return undefined;
    }
  }

  async stop(id: string): Promise<StoppedSandbox> {
    this.checkKey('stopSandbox');
    if (handleIn(id)) {
      return this.persistent.stop(id, this.tenant);
    }
    await this.get(id);
    throw notPersistent();
  }

  async setNetwork(named: string | null | undefined, network: NetworkInput | null): Promise<Found> {
    this.checkKey('setNetwork');
    const id = (this.currentId = named ?? this.currentId);
    if (id !== undefined && handleIn(id)) {
      await this.persistent.setNetwork(id, this.tenant, network);
      return this.look(id);
    }
    const sandbox = await this.use(id);
    await sandbox.network.change(network);
    return sandbox;
  }

  async watchEnding(id: string): Promise<AsyncIterableIterator<SandboxEnding>> {
    const { remote, sandboxes, persistent, tenant, signal } = this;
    if (this.checkReach(id)) {
      return persistent.watchEnding(id, tenant, signal);
    }
    const ending = remote?.endingOf(id);
    return ending
      ? Readable.from([ending])[Symbol.asyncIterator]()
      : sandboxes.watchEnding(id, tenant, signal);
  }

  /** A subscription is about to deliver an event. */
  noteEvent(): void {
    this.used.forEach((activity) => activity.note());
  }

  /** The endings of all of the tenant's sandboxes on this server. */
  watchEndings(labels: readonly Label[]): EndingFeed {
    this.checkKey('anySandboxEnded');
    const feed = new EndingFeed(
      this.sandboxes.endings,
      this.tenant,
      checkLabels(labels),
      this.memory,
    );
    this.whenOver(() => void feed.return());
    return feed;
  }

  get listing(): Listing {
    this.checkKey('sandboxes');
    const { sandboxes, persistent, tenant, peerToken } = this;
    return (this.ownListing ??= new Listing(
      sandboxes,
      persistent,
      this.reads,
      tenant,
      peerToken !== undefined,
    ));
  }

  images(): Promise<Image[]> {
    this.checkKey('images');
    return this.sandboxes.listImages(this.tenant);
  }

  /** The tenant's usage on this server alone. */
  usage(): Usage {
    this.checkKey('tenant');
    return this.sandboxes.usageOf(this.tenant.name);
  }

  /** The name of the sandbox's tenant, which is hidden from a token. */
  tenantOf(found: Found): string | undefined {
    const name = found instanceof StoppedSandbox ? found.tenant : this.sandboxes.tenantOf(found);
    return this.access.token ? undefined : name;
  }

  async extend(id: string, ttlSeconds: number): Promise<Sandbox> {
    this.checkKey('extendSandbox');
    await this.use(id);
    return this.sandboxes.extend(id, ttlSeconds, this.tenant);
  }

  async destroy(id: string): Promise<boolean> {
    this.checkKey('destroySandbox');
    if (handleIn(id)) {
      return this.persistent.destroy(id, this.tenant);
    }
    const { access, requestId: request } = this;
    const { remote, sandboxes } = this;
    return (
      remote?.destroy(id, access.tenant.name) === true ||
      sandboxes.destroy(id, { tenant: access.tenant, request })
    );
  }

  /** Keeps the request's memory charged until a message has been sent. */
  holdUntil(sent: Promise<unknown>): Promise<unknown> {
    return (this.sending = sent);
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
      this.sandboxes.discard(id, 'destroyed', this.requestId);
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
      this.onCutOff(reason);
      this.end(reason);
    }
  }

  /** Gives whether the id is of a persistent sandbox. */
  private checkReach(id: string): boolean {
    const { token } = this.access;
    this.checkOpen();
    if (token && token.sandbox !== id) {
      throw noSuchSandbox(id);
    }
    return handleIn(id) !== undefined;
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
      this.controller.abort(ending);
    }
    this.discardMade();
  }

  /** Without the response nobody knows a new sandbox's id, so the others go too. */
  private discardMade(): void {
    const { sandboxes } = this;
    for (const { id, isThrowaway } of this.made.splice(0)) {
      if (this.ending !== ANSWERED) {
        sandboxes.discard(id, 'abandoned', this.requestId);
      } else if (isThrowaway) {
        sandboxes.discard(id, 'destroyed', this.requestId);
      }
    }
  }
}

import { Checkpoints } from './checkpoints.js';
import { badInput, refuseUnknown } from './errors.js';
import { Grading } from './grading.js';
import { Publications } from './publications.js';
import { isToken, type Renew } from './link/credential.js';
import { Link } from './link/link.js';
import type { Payload } from './link/protocol.js';
import type { ConnectOptions } from './link/settings.js';
import { subscribe } from './link/subscription.js';
import { Sandbox } from './sandbox.js';
import type {
  Image,
  LabelInput,
  SandboxEnding,
  SandboxInfo,
  SandboxInput,
  Tenant,
  TenantTotals,
} from './types.generated.js';
import type { Abortable } from './values.js';
import { Api } from './wire/api.js';
import { encodeAny } from './wire/codec.js';

export interface SandboxOptions extends Omit<SandboxInput, 'throwaway'>, Abortable {}

export interface LabelOptions extends Abortable {
  /** Only the sandboxes that have all of these. */
  readonly labels?: readonly LabelInput[];
}

export interface SandboxListOptions extends LabelOptions {
  /** At most 1,000. Left out: all. */
  readonly first?: number;
  /** The id of the last one of the page before. */
  readonly after?: string;
}

/** Days in UTC, such as "2027-01-31", both included. Left out: no bound. */
export interface PeriodOptions extends Abortable {
  readonly from?: string;
  readonly to?: string;
}

export interface AttachOptions extends Omit<ConnectOptions, 'key'>, Abortable {
  /** From `sandbox.createToken`. */
  readonly token: string;
  /** Fetches a new token, whenever one is needed. Terminals and watches then outlive each token. */
  readonly renew?: Renew;
}

export interface RequestOptions extends Abortable {
  readonly operationName?: string;
  /** Whether it may be sent again when its answer is lost. Left out: only if it has no mutation. */
  readonly repeatable?: boolean;
}

export interface SubscribeOptions<Event> extends Abortable {
  readonly operationName?: string;
  /**
   * Gives the variables to subscribe with again after a break, from the last event that was read.
   * Left out: a break throws CONNECTION_LOST.
   */
  readonly resume?: (last: Event | undefined) => object;
}

function payloadOf(query: string, variables: object, operationName?: string): Payload {
  return { query, variables: encodeAny(variables, 'variables'), operationName };
}

/** A server, as one key sees it. It holds nothing that needs closing. */
export class Callbox {
  readonly url: string;
  readonly checkpoints: Checkpoints;
  readonly grading: Grading;
  readonly publications: Publications;

  private readonly api: Api;

  constructor(options: ConnectOptions = {}) {
    this.api = new Api(new Link(options));
    this.url = this.api.link.url;
    this.checkpoints = new Checkpoints(this.api);
    this.grading = new Grading(this.api);
    this.publications = new Publications(this.api);
  }

  /** A new sandbox, which is destroyed, or with `persist` stopped, when it is disposed of. */
  async createSandbox({ signal, ...input }: SandboxOptions = {}): Promise<Sandbox> {
    return new Sandbox(this.api, await this.api.ask('createSandbox', { input }, { signal }), true);
  }

  /** A sandbox that exists. Disposing of it does not destroy it. */
  async attach(id: string, { signal }: Abortable = {}): Promise<Sandbox> {
    return new Sandbox(this.api, await this.api.ask('sandbox', { id }, { signal }), false);
  }

  /** Oldest first. */
  sandboxes({ signal, ...filter }: SandboxListOptions = {}): Promise<SandboxInfo[]> {
    return this.api.ask('sandboxes', filter, { signal });
  }

  /**
   * The ending of each of the tenant's sandboxes, from when the first is asked for. A break in the
   * connection throws CONNECTION_LOST, since endings may have been missed.
   */
  endings({ signal, ...filter }: LabelOptions = {}): AsyncGenerator<
    SandboxEnding,
    void,
    undefined
  > {
    return this.api.watch('anySandboxEnded', filter, { signal });
  }

  /** What the key's tenant has used. Null for the administrator. */
  async totals({ signal, ...period }: PeriodOptions = {}): Promise<TenantTotals | null> {
    const include = { 'Tenant.totals': period };
    const tenant = await this.api.ask('tenant', {}, { signal, only: ['totals'], include });
    return tenant?.totals ?? null;
  }

  /** The server's, and those that `sandbox.createImage` has made for this tenant. */
  images({ signal }: Abortable = {}): Promise<Image[]> {
    return this.api.ask('images', {}, { signal });
  }

  /** False if this tenant has none of that name. Sandboxes that were made from it keep their files. */
  deleteImage(name: string, { signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('deleteImage', { name }, { signal });
  }

  /** The key's tenant, with its quotas and their use. Null for the administrator. */
  tenant({ signal }: Abortable = {}): Promise<Tenant | null> {
    return this.api.ask('tenant', {}, { signal });
  }

  /**
   * Any query or mutation. Gives the response's `data` as the server wrote it, or throws its first
   * error. Variables may hold a Uint8Array for Bytes, and a bigint for a Long.
   */
  async request<Result = unknown>(
    query: string,
    variables: object = {},
    options: RequestOptions = {},
  ): Promise<Result> {
    const { signal, operationName, repeatable = !/\bmutation\b/.test(query), ...rest } = options;
    refuseUnknown(rest);
    const payload = payloadOf(query, variables, operationName);
    return this.api.link.request(payload, { signal, isRepeatable: repeatable });
  }

  /** Any subscription: the `data` of each event. It is sent when the first event is asked for. */
  async *subscribe<Event = unknown>(
    query: string,
    variables: object = {},
    options: SubscribeOptions<Event> = {},
  ): AsyncGenerator<Event, void, undefined> {
    const { signal, operationName, resume, ...rest } = options;
    refuseUnknown(rest);
    yield* subscribe<Event>(
      this.api.link,
      payloadOf(query, variables, operationName),
      signal,
      resume && ((last) => payloadOf(query, resume(last), operationName)),
    );
  }
}

/** Sends nothing yet: a wrong address or key shows at the first request. */
export function connect(options: ConnectOptions = {}): Callbox {
  return new Callbox(options);
}

/** A new sandbox, in one line. For many, `connect` once, so that they share connections. */
export async function createSandbox(
  options: ConnectOptions & SandboxOptions = {},
): Promise<Sandbox> {
  const { url, key, retryMs, transport, ...rest } = options;
  return connect({ url, key, retryMs, transport }).createSandbox(rest);
}

/** The sandbox that a token is for. Disposing of it does not destroy it. */
export async function attach(options: AttachOptions): Promise<Sandbox> {
  // Other properties are ignored, so that the result of `createToken` can be passed as it is.
  const { url, token, renew, retryMs, transport, signal } = options;
  if (!isToken(token)) {
    throw badInput(
      'Give the option token, from sandbox.createToken(). With a key, use connect().attach(id).',
    );
  }
  if (renew !== undefined && typeof renew !== 'function') {
    throw badInput('The option renew is a function that fetches a new token.');
  }
  const api = new Api(new Link({ url, key: token, retryMs, transport }, renew));
  return new Sandbox(api, await api.ask('inspect', {}, { signal, isRepeatable: true }), false);
}

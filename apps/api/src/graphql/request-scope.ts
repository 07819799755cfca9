import { CallboxError, limitExceeded } from '#errors';
import type { Sandbox, Sandboxes, SandboxOptions } from '#sandbox';

const MAX_RESPONSE_BYTES = 256 << 20;

export interface RequestContext {
  readonly scope: RequestScope;
}

/** One request's current sandbox, and the throwaway ones that end with it. */
export class RequestScope {
  private currentId: string | undefined;
  private isClosed = false;
  private reason: CallboxError | undefined;
  private controller: AbortController | undefined;
  private responseBytes = 0;
  private readonly throwaways: string[] = [];

  constructor(private readonly sandboxes: Sandboxes) {}

  /** Aborts, with a CallboxError, when the client leaves before the response or loses its access. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.reason) {
      this.controller.abort(this.reason);
    }
    return this.controller.signal;
  }

  async create(options: SandboxOptions, isThrowaway: boolean): Promise<Sandbox> {
    const sandbox = await this.sandboxes.create(options);
    this.currentId = sandbox.id;
    if (isThrowaway) {
      this.throwaways.push(sandbox.id);
    }
    if (this.isClosed) {
      this.close();
    }
    return sandbox;
  }

  /** The sandbox named, or else the current one, or else a new throwaway. */
  use(id: string | null | undefined): Sandbox | Promise<Sandbox> {
    this.currentId = id ?? this.currentId;
    return this.currentId === undefined
      ? this.create({}, true)
      : this.sandboxes.get(this.currentId);
  }

  /** Never creates one, and leaves the current sandbox as it is. */
  get(id: string): Sandbox {
    return this.sandboxes.get(id);
  }

  /** Counts bytes towards the response, and throws once it is too large. */
  spend(bytes: number): void {
    this.responseBytes += bytes;
    if (this.responseBytes > MAX_RESPONSE_BYTES) {
      throw limitExceeded(
        `A response may hold ${MAX_RESPONSE_BYTES} bytes. Select less, or split the request.`,
      );
    }
  }

  /** The client has left, and will never read the response. */
  abandon(): void {
    this.reason ??= new CallboxError('UNAVAILABLE', 'The client left before the response.');
    this.controller?.abort(this.reason);
    this.close();
  }

  /** The response is complete. */
  close(): void {
    this.isClosed = true;
    this.throwaways.splice(0).forEach((id) => this.sandboxes.discard(id));
  }
}

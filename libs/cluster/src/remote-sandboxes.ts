// What this node says of a sandbox that is another's, when it has to answer for it: because that node
// is lost, has stopped or cannot be reached. Only that node knew which ids were real and whose they
// were, so every id of its form gets the same answer, which gives nothing away.
import { CallboxError } from '#errors';
import { type EndedSandbox, handleIn, SandboxEnding } from '#sandbox';
import type { NodeState } from '#store';

const MAX_DESTROYED_KEPT = 10_000;

const LOST =
  'The sandbox was lost: the server that ran it has stopped answering. Create a new one.';

const UNREACHABLE = new CallboxError(
  'UNAVAILABLE',
  'The server that runs the sandbox could not be reached, so what was sent may or may not have been done. Check, and try again.',
);

/** The ending of a sandbox that was running when its node went. */
export function endingOnNode(sandbox: EndedSandbox, state: 'lost' | 'stopped'): SandboxEnding {
  const kept = handleIn(sandbox.id) !== undefined;
  const message = state === 'lost' && !kept ? LOST : undefined;
  return new SandboxEnding(sandbox, state, { message, kept });
}

export class RemoteSandboxes {
  /** Lost sandboxes that a tenant has since destroyed, oldest first. */
  private readonly destroyed = new Set<string>();
  private readonly unanswered = new WeakSet<AbortSignal>();

  /** `stateOf` gives the state of the other node that an id belongs to, if there is one. */
  constructor(private readonly stateOf: (id: string) => NodeState | undefined) {}

  /** The request was sent to a node that did not answer. */
  noteUnanswered(request: AbortSignal): void {
    this.unanswered.add(request);
  }

  /** A persistent sandbox outlives its node, so a request that may have run there could run again here. */
  checkNotSent(request: AbortSignal): void {
    if (this.unanswered.has(request)) {
      throw UNREACHABLE;
    }
  }

  isLost(id: string): boolean {
    return this.stateOf(id) === 'lost';
  }

  /** Undefined for an id that is this node's to answer for. Throws while its node may be alive. */
  endingOf(id: string): SandboxEnding | undefined {
    const state = this.stateOf(id);
    switch (state) {
      case undefined:
        return undefined;
      case 'lost':
      case 'stopped':
        return endingOnNode({ id, labels: [] }, state);
      default:
        throw UNREACHABLE;
    }
  }

  /** Throws unless the id is this node's to answer for. */
  check(id: string, tenant: string): void {
    const ending = this.endingOf(id);
    if (ending?.ending === 'lost' && !this.destroyed.has(`${tenant} ${id}`)) {
      throw new CallboxError('SANDBOX_LOST', ending.message);
    }
    if (ending) {
      throw ending.toError();
    }
  }

  /** Whether it existed, as a lost sandbox does until it is destroyed. */
  destroy(id: string, tenant: string): boolean {
    const { destroyed } = this;
    const key = `${tenant} ${id}`;
    if (this.endingOf(id)?.ending !== 'lost' || destroyed.has(key)) {
      return false;
    }
    if (destroyed.add(key).size > MAX_DESTROYED_KEPT) {
      destroyed.delete(destroyed.keys().next().value as string);
    }
    return true;
  }
}

/** For work that was sent to a node which then did not answer. */
export function noAnswerError(state: string | undefined): CallboxError {
  return state === 'lost' || state === 'stopped'
    ? new CallboxError('SANDBOX_LOST', LOST)
    : UNREACHABLE;
}

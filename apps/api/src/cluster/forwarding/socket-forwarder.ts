// Forwards the operations of one client's WebSocket, or the one of an event stream. Each may belong to a different node.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ExecutionResult,
  type FormattedExecutionResult,
  locatedError,
  OperationTypeNode,
} from 'graphql';
import type { Node, Router } from '#cluster';
import type { RequestContext } from '../../graphql/context.js';
import type { ErrorFormatter } from '../../graphql/error-formatter.js';
import { ForwardedError } from '../../graphql/errors.js';
import type { Operation } from '../../graphql/operation.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { type Plan, planFor } from './plan.js';
import { cutOffIfRevoked } from './revocation.js';
import { SplitOperation } from './split-operation.js';
import { Upstream } from './upstream.js';

/** A node that is slower than this to begin an operation no longer holds up those for other nodes. */
const ORDER_MS = 2000;

export type Results = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

/** Runs the operation on this node. */
type RunHere = () => Results | Promise<Results>;

function asResult(result: FormattedExecutionResult): ExecutionResult {
  const errors = result.errors?.map((error) => new ForwardedError(error));
  return errors ? { ...result, errors } : (result as ExecutionResult);
}

function catchUpBriefly(upstream: Upstream): Promise<boolean> {
  return Promise.race([upstream.catchUp(), sleep(ORDER_MS, false, { ref: false })]);
}

export class SocketForwarder {
  private readonly upstreams = new Map<string, Upstream>();
  /** While this is set, later operations wait, so that they begin in the order they were sent. */
  private pending: Promise<unknown> | undefined;
  /** Where the previous operation went, if it was forwarded. */
  private latest: Upstream | undefined;

  constructor(
    private readonly formatter: ErrorFormatter,
    private readonly router: Router,
  ) {}

  /** It gives errors and never throws, since that would close the socket on every other operation. */
  run(context: RequestContext, operation: Operation, runHere: RunHere): Promise<Results> {
    return this.route(context, operation, runHere).catch((error: unknown) => ({
      errors: [locatedError(error, undefined)],
    }));
  }

  /** Waits until the latest operation has begun, if it went to another node. */
  async catchUp(): Promise<void> {
    if (this.latest?.isBehind) {
      await catchUpBriefly(this.latest);
    }
  }

  close(): void {
    this.upstreams.forEach((upstream) => upstream.close());
  }

  private async route(
    context: RequestContext,
    operation: Operation,
    runHere: RunHere,
  ): Promise<Results> {
    const { scope } = context;
    while (this.pending) {
      await this.pending;
    }
    const planned = planFor(this.router, scope, operation);
    const plan: Plan = planned instanceof Promise ? await this.holdOthersFor(planned) : planned;

    // Clients take the answer to a later operation as proof that an earlier one has begun.
    const { latest } = this;
    if (latest && latest !== (typeof plan === 'object' && this.upstreams.get(plan.id))) {
      this.latest = undefined;
      if (latest.isBehind) {
        await this.holdOthersFor(catchUpBriefly(latest));
      }
    }

    if (plan === 'here' || scope.signal.aborted) {
      return runHere();
    }
    if (plan === 'split') {
      const result = await new SplitOperation(
        this.formatter,
        this.router,
        context,
        operation,
      ).run();
      return result ? asResult(result) : runHere();
    }

    return this.forward(plan, scope, operation, runHere);
  }

  private holdOthersFor<Value>(work: Promise<Value>): Promise<Value> {
    const held = work.finally(() => (this.pending = undefined));
    this.pending = held;
    return held;
  }

  private upstreamTo(node: Node, scope: RequestScope): Upstream {
    const known = this.upstreams.get(node.id);
    const upstream = known && !known.ending ? known : new Upstream(this.router, node, scope);
    this.upstreams.set(node.id, upstream);
    return upstream;
  }

  private forward(
    node: Node,
    scope: RequestScope,
    { payload, definition }: Operation,
    runHere: RunHere,
  ): AsyncGenerator<ExecutionResult> {
    const { router } = this;
    const upstream = (this.latest = this.upstreamTo(node, scope));
    const isSubscription = definition.operation === OperationTypeNode.SUBSCRIPTION;
    const results = upstream.begin(payload, scope);
    const hasBegun = isSubscription && upstream.catchUp();

    return (async function* relay() {
      try {
        for await (const result of results) {
          yield asResult(result);
          if (!isSubscription) {
            return;
          }
        }
      } catch (error) {
        cutOffIfRevoked(scope, error);
        if (error instanceof ForwardedError) {
          throw error;
        }

        // This node now answers for the sandbox: with its ending, or with why there is no answer.
        await router.settle(node, error, scope.signal);
        const own = await runHere();
        if (Symbol.asyncIterator in own) {
          yield* own;
        } else if (own.errors?.[0] && (await hasBegun)) {
          throw own.errors[0];
        } else {
          yield own;
        }
      }
    })();
  }
}

// Runs an operation whose root fields belong to different nodes, or that makes a sandbox elsewhere.
// The fields run in order, each on its node, and this node carries the current sandbox between them.
import type { FormattedExecutionResult, GraphQLFormattedError } from 'graphql';
import { noAnswerError, type Node, type Router } from '#cluster';
import { comparePositions } from '#sandbox';
import type { RequestContext } from '../../graphql/context.js';
import type { ErrorFormatter } from '../../graphql/error-formatter.js';
import type { Operation } from '../../graphql/operation.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { isForAll, type Step, stepsOf } from './plan.js';
import { Session } from './session.js';
import { type Outcome, StepRunner } from './step-runner.js';

/** How many other nodes are offered a creation, before it waits its turn here. */
const MAX_OFFERS = 3;

/** One list of sandboxes, oldest first, from each node's. */
function merge(key: string, outcomes: readonly Outcome[], first: number): Outcome {
  const positions = outcomes
    .flatMap((outcome) =>
      (outcome.createdAt ?? []).map((createdAt, index) => {
        return { outcome, index, createdAt, id: outcome.ids?.[index] ?? '' };
      }),
    )
    .sort(comparePositions)
    // A persistent sandbox that runs on another node is listed twice, and the later is the one that runs.
    .filter(({ id }, index, all) => id === '' || id !== all[index + 1]?.id)
    .slice(0, first);

  const errors = outcomes.flatMap((outcome) => {
    const moved = positions.flatMap((each, position) =>
      each.outcome === outcome ? [[each.index, position] as const] : [],
    );
    const positionOf = new Map<unknown, number>(moved);
    return outcome.errors.flatMap((error): GraphQLFormattedError[] => {
      const [, index, ...below] = error.path ?? [];
      const position = positionOf.get(index);
      if (position !== undefined) {
        return [{ ...error, path: [key, position, ...below] }];
      }
      // An error in a sandbox that is beyond the page goes with that sandbox.
      return outcome.data && index !== undefined ? [] : [error];
    });
  });
  errors.sort((one, other) => Number(one.path?.[1] ?? -1) - Number(other.path?.[1] ?? -1));
  if (outcomes.some(({ data }) => !data)) {
    // Like the executor, report only the first error that nulls the whole result.
    return { data: null, errors: errors.slice(0, 1) };
  }
  const items = positions.map(({ outcome, index }) => (outcome.data?.[key] as unknown[])[index]);
  return { data: { [key]: items }, errors };
}

export class SplitOperation {
  private readonly scope: RequestScope;
  private readonly runner: StepRunner;
  private readonly sessions = new Map<string, Promise<Session>>();

  constructor(
    formatter: ErrorFormatter,
    private readonly router: Router,
    context: RequestContext,
    private readonly operation: Operation,
  ) {
    this.scope = context.scope;
    this.runner = new StepRunner(formatter, context, operation);
  }

  /** Undefined if its variables are bad. Nothing has run then, and the executor will say why. */
  async run(): Promise<FormattedExecutionResult | undefined> {
    if (this.runner.hasBadVariables) {
      return undefined;
    }

    const errors: GraphQLFormattedError[] = [];
    let data = Object.create(null) as Record<string, unknown> | null;
    for (const step of stepsOf(this.operation)) {
      const outcome = await this.runStep(step).catch((error) => this.runner.fail(step, error));
      outcome.errors.forEach((error) => errors.push(error));
      if (!outcome.data || !data) {
        data = null;
        break;
      }
      data[step.key] = outcome.data[step.key];
    }

    await Promise.allSettled(
      [...this.sessions.values()].map(async (each) => (await each).finish()),
    );
    return errors.length > 0 ? { errors, data } : { data };
  }

  private async runStep(step: Step): Promise<Outcome> {
    const { router, scope } = this;
    scope.checkOpen();
    if (isForAll(router, step)) {
      return this.runOnAll(step);
    }
    if (step.rule.kind === 'any') {
      return this.runner.run(step);
    }

    const id = step.rule.kind === 'named' ? (step.id ?? scope.currentId) : undefined;
    if (id === undefined) {
      return this.create(step);
    }
    const owner = await router.findOwner(id);
    // If the owner does not answer, the field runs here and reports why.
    return (owner && (await this.runOn(owner, step))) ?? this.runner.run(step);
  }

  private async create(step: Step): Promise<Outcome> {
    const { router, scope } = this;
    const offered = new Set<string>();
    // Nodes do not report whose reserved hosts they have, so each may have to be asked.
    const most = scope.tenant.isReserved ? Infinity : MAX_OFFERS;
    for (let node; offered.size < most && (node = router.placeFor(scope.tenant, offered));) {
      offered.add(node.id);
      const session = await this.sessionOn(node).catch(() => scope.checkOpen());
      try {
        const outcome = session && (await this.runIn(session, step, true));
        if (outcome) {
          return outcome;
        }
      } catch (error) {
        // It may have run, so it is offered to nobody else.
        await router.settle(node, error, scope.signal);
        throw noAnswerError(router.stateOfNode(node));
      }
    }
    return this.runner.run(step);
  }

  private async runOnAll(step: Step): Promise<Outcome> {
    const { router, runner } = this;
    const isList = step.rule.kind === 'all';
    const others = isList ? await router.everyOther() : router.directory.others();
    if (isList && step.id) {
      await this.locate(step.id, others);
    }
    const partOf = async (node: Node): Promise<Outcome[]> => {
      const outcome = await this.runOn(node, step);
      // A list may omit a lost node's ordinary sandboxes, but fails if a live node does not answer.
      const error = outcome || !isList ? undefined : noAnswerError(router.stateOfNode(node));
      if (error?.code === 'UNAVAILABLE') {
        throw error;
      }
      return outcome ? [outcome] : [];
    };

    const [own, ...parts] = await Promise.all([runner.run(step), ...others.map(partOf)]);
    return isList ? merge(step.key, [own, ...parts.flat()], this.scope.listing.first) : own;
  }

  /** Only the node that has a sandbox, or had it, knows where it stands in a list. */
  private async locate(id: string, others: readonly Node[]): Promise<void> {
    const { listing } = this.scope;
    const ask = async (node: Node): Promise<string | undefined> =>
      (await this.sessionOn(node)).locate(id);
    const createdAt =
      (await listing.creationTimeOf(id)) ??
      (await Promise.all(others.map((node) => ask(node).catch(() => undefined)))).find(Boolean);
    listing.after = createdAt === undefined ? undefined : { id, createdAt };
  }

  /** Undefined if the node did not answer, once it is known what became of it. */
  private async runOn(node: Node, step: Step): Promise<Outcome | undefined> {
    try {
      return await this.runIn(await this.sessionOn(node), step, false);
    } catch (error) {
      await this.router.settle(node, error, this.scope.signal);
      return undefined;
    }
  }

  private async runIn(
    session: Session,
    step: Step,
    isCreation: boolean,
  ): Promise<Outcome | undefined> {
    const { scope } = this;
    const { after } = scope.listing;
    const reply = await session.run({ run: step.key, current: scope.currentId, isCreation, after });
    scope.currentId = reply.current ?? scope.currentId;
    return reply.outcome;
  }

  private sessionOn(node: Node): Promise<Session> {
    const { router, scope, operation, sessions } = this;
    const session = sessions.get(node.id) ?? Session.open(router, node, scope, operation.payload);
    sessions.set(node.id, session);
    return session;
  }
}

// The other end of a session: runs the fields that another node asks for, with the client's own rights.
import { on } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { WebSocket } from 'ws';
import type { Failure, Router } from '#cluster';
import { CallboxError } from '#errors';
import { contextOf } from '../../graphql/context.js';
import { type Payload, prepare } from '../../graphql/operation.js';
import { Outbox } from '../../graphql/outbox.js';
import { RawJson } from '../../json/write-json.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { parseForwarded, type PeerServices } from './connection-server.js';
import { type Step, stepsOf } from './plan.js';
import { type Instruction, marked, type Reply } from './session.js';
import { StepRunner } from './step-runner.js';

const OTHER_VERSION = new CallboxError(
  'UNAVAILABLE',
  'The servers of the cluster run different versions, and one does not know this query. Try again once the update is over.',
);

export class SessionServer {
  private scope: RequestScope | undefined;
  private isFinished = false;
  private readonly outbox: Outbox;

  constructor(
    private readonly services: PeerServices,
    private readonly router: Router,
    private readonly socket: WebSocket,
  ) {
    this.outbox = Outbox.of(socket);
    socket.on('error', () => socket.terminate());
    socket.on('close', () => (this.isFinished ? this.scope?.close() : this.scope?.abandon()));
  }

  async serve(schema: GraphQLSchema, { headers, peerToken }: IncomingMessage): Promise<void> {
    const { services, socket } = this;
    const request = peerToken?.request ?? '';
    const messages = on(socket, 'message', { close: ['close'] }) as AsyncIterableIterator<[Buffer]>;
    const next = async (): Promise<Buffer | undefined> =>
      ((await messages.next()).value as [Buffer] | undefined)?.[0];

    try {
      const access = await services.authenticator.identify(headers.authorization);
      const json = await next();
      if (!json || socket.readyState !== socket.OPEN) {
        return;
      }
      const scope = services.scopes.open({
        access,
        requestId: request,
        peerToken,
        onCutOff: (why) => this.fail(why),
      });
      this.scope = scope;
      const context = contextOf(scope);
      const operation = await prepare(
        schema,
        (await parseForwarded(json, scope)) as Payload,
        context,
      );
      if (!('document' in operation)) {
        throw OTHER_VERSION;
      }

      const runner = new StepRunner(services.formatter, context, operation);
      const steps = new Map(stepsOf(operation).map((step) => [step.key, step]));
      await this.outbox.send('{}');
      for (let message; (message = await next());) {
        const instruction = JSON.parse(message.toString()) as Instruction;
        await this.outbox.sendResult(scope, await this.carryOut(instruction, scope, runner, steps));
        scope.size.reset();
      }
    } catch (error) {
      if (socket.readyState === socket.OPEN) {
        this.fail(services.formatter.failureOf(request, error));
      }
    }
  }

  private async carryOut(
    instruction: Instruction,
    scope: RequestScope,
    runner: StepRunner,
    steps: ReadonlyMap<string, Step>,
  ): Promise<Reply> {
    if ('abandon' in instruction) {
      scope.abandon();
      return {};
    }
    if ('finish' in instruction) {
      this.isFinished = true;
      scope.discardThrowaways();
      return {};
    }
    if ('locate' in instruction) {
      return { createdAt: await scope.listing.creationTimeOf(instruction.locate) };
    }
    if (instruction.isCreation && !this.router.placement.hasRoom(scope.tenant)) {
      return {};
    }

    scope.currentId = instruction.current;
    scope.listing.after = instruction.after;
    const step = steps.get(instruction.run) as Step;
    const { data, ...rest } = await runner.run(step);
    const sent =
      data && scope.size.isLarge
        ? { [step.key]: new RawJson(marked(data[step.key], step.rule.kind === 'all')) }
        : data;
    return { current: scope.currentId, outcome: { ...rest, data: sent } };
  }

  private fail({ code, message, details }: Failure): void {
    const reply: Reply = { failure: { code, message, details } };
    void this.outbox.send(JSON.stringify(reply)).then(() => this.socket.close());
  }
}

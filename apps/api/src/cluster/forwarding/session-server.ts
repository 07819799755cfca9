// The other end of a session: runs the fields that another node asks for, with the client's own rights.
import { on } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { WebSocket } from 'ws';
import type { Failure, Router } from '#cluster';
import { CallboxError } from '#errors';
import { type Payload, prepare } from '../../graphql/operation.js';
import type { RequestScope } from '../../requests/request-scope.js';
import type { PeerServices } from './connection-server.js';
import { type Step, stepsOf } from './plan.js';
import type { Instruction, Reply } from './session.js';
import { StepRunner } from './step-runner.js';

const OTHER_VERSION = new CallboxError(
  'UNAVAILABLE',
  'The servers of the cluster run different versions, and one does not know this query. Try again once the update is over.',
);

export class SessionServer {
  private scope: RequestScope | undefined;
  private isFinished = false;

  constructor(
    private readonly services: PeerServices,
    private readonly router: Router,
    private readonly socket: WebSocket,
  ) {
    socket.on('error', () => socket.terminate());
    socket.on('close', () => (this.isFinished ? this.scope?.close() : this.scope?.abandon()));
  }

  async serve(schema: GraphQLSchema, { headers, peerToken }: IncomingMessage): Promise<void> {
    const { services, socket } = this;
    const request = peerToken?.request ?? '';
    const messages = on(socket, 'message', { close: ['close'] }) as AsyncIterableIterator<[Buffer]>;
    const next = async (): Promise<unknown> => {
      const message = await messages.next();
      return message.done ? undefined : JSON.parse(message.value[0].toString());
    };

    try {
      const access = await services.authenticator.identify(headers.authorization);
      const payload = (await next()) as Payload | undefined;
      if (!payload || socket.readyState !== socket.OPEN) {
        return;
      }
      const scope = services.scopes.open({
        access,
        requestId: request,
        peerToken,
        onCutOff: (why) => this.fail(why),
      });
      this.scope = scope;
      const operation = prepare(schema, payload);
      if (!('document' in operation)) {
        throw OTHER_VERSION;
      }

      const runner = new StepRunner(services.formatter, scope, operation);
      const steps = new Map(stepsOf(operation).map((step) => [step.key, step]));
      this.reply({});
      for (let instruction; (instruction = (await next()) as Instruction | undefined);) {
        this.reply(await this.carryOut(instruction, scope, runner, steps));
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

    const before = scope.size.bytes;
    scope.currentId = instruction.current;
    scope.listing.after = instruction.after;
    const outcome = await runner.run(steps.get(instruction.run) as Step);
    return { outcome, current: scope.currentId, spentBytes: scope.size.bytes - before };
  }

  private reply(reply: Reply): void {
    this.socket.send(JSON.stringify(reply));
  }

  private fail({ code, message, details }: Failure): void {
    this.reply({ failure: { code, message, details } });
    this.socket.close();
  }
}

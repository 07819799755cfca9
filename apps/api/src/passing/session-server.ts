// The other end of a session: runs the fields that another node orders, with the client's own rights.
import { on } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { WebSocket } from 'ws';
import { CallboxError } from '#errors';
import { ourFault } from '../graphql/errors.js';
import { prepare } from '../graphql/prepare.js';
import { RequestScope } from '../graphql/request-scope.js';
import type { Services } from '../services.js';
import type { Failure } from './lines.js';
import { type Payload, type Step, stepsOf } from './plan.js';
import type { Order, Reply } from './session.js';
import { StepRunner } from './steps.js';

const OTHER_VERSION = new CallboxError(
  'UNAVAILABLE',
  'The servers of the cluster run different versions, and one does not know this query. Try again once the update is over.',
);

export function failureOf({ log }: Services, request: string, error: unknown): Failure {
  if (!(error instanceof CallboxError)) {
    log.error({ request, err: error }, 'request failed');
  }
  const { code, message, details } = error instanceof CallboxError ? error : ourFault(request);
  return { code, message, details };
}

export class ServedSession {
  private scope: RequestScope | undefined;
  private isFinished = false;

  constructor(
    private readonly services: Services,
    private readonly socket: WebSocket,
  ) {
    socket.on('error', () => socket.terminate());
    socket.on('close', () => (this.isFinished ? this.scope?.close() : this.scope?.abandon()));
  }

  async serve(
    schema: GraphQLSchema,
    { headers, callboxMark: mark }: IncomingMessage,
  ): Promise<void> {
    const { services, socket } = this;
    const request = mark?.request ?? '';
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
      const scope = new RequestScope(services, access, request, (why) => this.fail(why), mark);
      this.scope = scope;
      const operation = prepare(schema, payload);
      if (!('document' in operation)) {
        throw OTHER_VERSION;
      }

      const runner = new StepRunner(services, scope, operation);
      const steps = new Map(stepsOf(operation).map((step) => [step.key, step]));
      this.reply({});
      for (let order; (order = (await next()) as Order | undefined);) {
        this.reply(await this.obey(order, scope, runner, steps));
      }
    } catch (error) {
      if (socket.readyState === socket.OPEN) {
        this.fail(failureOf(services, request, error));
      }
    }
  }

  private async obey(
    order: Order,
    scope: RequestScope,
    runner: StepRunner,
    steps: ReadonlyMap<string, Step>,
  ): Promise<Reply> {
    if ('abandon' in order) {
      scope.abandon();
      return {};
    }
    if ('finish' in order) {
      this.isFinished = true;
      scope.discardThrowaways();
      return {};
    }
    if (order.isCreation && !this.services.router?.hasRoomFor(scope)) {
      return {};
    }

    const before = scope.size.bytes;
    scope.currentId = order.current;
    const outcome = await runner.run(steps.get(order.run) as Step);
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

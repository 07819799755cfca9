// Joins one WebSocket to graphql-ws. The library is given messages that have already been charged to the
// budget and parsed, and operations that have already been validated.
import type { IncomingMessage } from 'node:http';
import type { GraphQLSchemaHost } from '@nestjs/graphql';
import type { GraphQLError } from 'graphql';
import {
  CloseCode,
  type Context,
  makeServer,
  MessageType,
  type SubscribePayload,
  validateMessage,
} from 'graphql-ws';
import type { Counter } from 'prom-client';
import type { WebSocket } from 'ws';
import type { Pacer } from '#async';
import { CallboxError } from '#errors';
import { Reservation } from '#memory';
import type { Authenticator } from '../../auth/authenticator.js';
import { admitJson } from '../../json/read-json.js';
import { newRequestId } from '../../logging/log.js';
import type { Metrics } from '../../metrics/metrics.js';
import { openReservation, PREPAID_BYTES } from '../../requests/client-resources.js';
import { toGraphQL } from '../errors.js';
import { CLOSE_OVER_LIMIT, CLOSE_TOO_LARGE, closeWith, Inbox } from './inbox.js';
import { Outbox } from '../outbox.js';
import {
  type ConnectionServices,
  type OperationArgs,
  SocketConnection,
} from './socket-connection.js';

/** For a message that is no operation, such as a ping, whose payload is sent back. */
const MAX_CONTROL_BYTES = 64 << 10;
/** For `pace`. */
const MESSAGE_COST = 512;

/** Where clients put the id of an operation, so that one can be refused without being parsed. */
const LEADING_ID = /^\{\s*"id"\s*:\s*"([\w-]+)"/;

interface Services extends ConnectionServices {
  readonly metrics: Metrics;
  readonly operations: Counter;
  readonly authenticator: Authenticator;
  readonly schemaHost: GraphQLSchemaHost;
}

interface Client {
  readonly connection: SocketConnection;
  /** For messages that are being received. */
  readonly memory: Reservation;
  readonly pacer: Pacer;
}

export class SocketProtocol {
  private readonly inbox: Inbox;
  private readonly outbox: Outbox;
  private readonly prepared = new WeakMap<
    SubscribePayload,
    OperationArgs | readonly GraphQLError[]
  >();
  private deliver: (message: string) => Promise<void> = () => Promise.resolve();
  private client: Client | undefined;

  constructor(
    private readonly services: Services,
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
  ) {
    this.inbox = new Inbox(socket, request.socket, (message) => this.receive(message));
    this.outbox = Outbox.of(socket);
  }

  start(): void {
    const { socket, outbox } = this;
    const run = (args: unknown): ReturnType<SocketConnection['run']> =>
      (this.client as Client).connection.run(args as OperationArgs);
    const server = makeServer({
      onConnect: (context) => this.authenticate(context),
      onSubscribe: (_context, _id, payload) => this.prepared.get(payload),
      execute: run,
      subscribe: run,
      onError: (_context, _id, payload, errors) => {
        const formatted = this.client?.connection.format(payload, errors);
        this.client?.connection.finish(payload, false);
        return formatted;
      },
      onComplete: ({ subscriptions }, id, payload) =>
        this.client?.connection.finish(payload, id in subscriptions),
    });

    const closed = server.opened(
      {
        protocol: socket.protocol,
        send: (text) => outbox.send(text),
        close: (code, reason) => socket.close(code, reason?.slice(0, 40)),
        onMessage: (deliver) => (this.deliver = deliver),
      },
      undefined,
    );
    socket.on('close', (code, reason) => {
      this.client?.connection.close();
      void closed(code, String(reason));
    });
  }

  /** A browser cannot set headers on a WebSocket, so the key may be in the connection's parameters. */
  private async authenticate(context: Context): Promise<boolean> {
    const { services, socket, outbox, request } = this;
    const given = context.connectionParams;
    try {
      const access = await services.authenticator.identify(
        given?.authorization ?? given?.Authorization ?? request.headers.authorization,
      );
      if (socket.readyState === socket.OPEN) {
        const resources = services.scopes.resourcesOf(access);
        const { memory, release } = openReservation(resources);
        socket.on('close', release);
        const activeIds = (): string[] => Object.keys(context.subscriptions);
        const channel = { socket, outbox, peerToken: request.peerToken, activeIds };
        const connection = new SocketConnection(services, access, channel);
        this.client = { connection, memory, pacer: resources.pacer };
        this.inbox.chargeTo(memory);
      }
    } catch (error) {
      const { code } = error as CallboxError;
      services.metrics.errors.inc({ code });
      services.log.info({ request: newRequestId(), code }, 'WebSocket refused');
      closeWith(
        socket,
        code === 'UNAUTHENTICATED' ? CloseCode.Forbidden : CLOSE_OVER_LIMIT,
        error as Error,
      );
    }
    return this.client !== undefined;
  }

  private async receive(bytes: Buffer): Promise<void> {
    const { client, socket, services } = this;
    await this.outbox.whenReady();
    await client?.pacer.before(MESSAGE_COST);

    const parsing = client && new Reservation(client.memory.account, PREPAID_BYTES);
    try {
      const text =
        client && parsing ? await admitJson(bytes, parsing, client.pacer) : bytes.toString();
      const message = validateMessage(JSON.parse(text));
      if (client && parsing && message.type === MessageType.Subscribe) {
        services.operations.inc();
        const input = { bytes: bytes.length, memoryBytes: parsing.bytes };
        parsing.release();
        this.prepared.set(
          message.payload,
          await client.connection.prepare(services.schemaHost.schema, message, input),
        );
      } else if (bytes.length > MAX_CONTROL_BYTES) {
        socket.close(CLOSE_TOO_LARGE);
        return;
      }
      // The library also takes a message that is parsed already. This settles when the operation ends.
      this.deliver(message as unknown as string).catch((error: unknown) => {
        services.log.error({ err: error }, 'WebSocket failed');
        socket.close(CloseCode.InternalServerError, 'Internal server error');
      });
    } catch (error) {
      this.refuse(bytes, error);
    } finally {
      parsing?.release();
    }
  }

  private refuse(bytes: Buffer, error: unknown): void {
    const id = LEADING_ID.exec(bytes.toString('latin1', 0, 200))?.[1];
    if (!(error instanceof CallboxError)) {
      this.socket.close(CloseCode.BadRequest, 'Invalid message received');
    } else if (id === undefined) {
      closeWith(this.socket, CLOSE_TOO_LARGE, error);
    } else {
      this.services.metrics.errors.inc({ code: error.code });
      void this.outbox.send(JSON.stringify({ id, type: 'error', payload: [toGraphQL(error)] }));
    }
  }
}

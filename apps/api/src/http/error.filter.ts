// Answers a request that never reaches GraphQL, in the same shape as one that does.
import { finished } from 'node:stream/promises';
import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  HttpException,
  HttpStatus,
  Inject,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import { badInput, CallboxError, type ErrorCode, limitExceeded, messageOf } from '#errors';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { ourFault, toGraphQL } from '../graphql/errors.js';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';

const DRAIN_MS = 5000;

/** What reading a body or sending a stream fails with when the client leaves. */
const CLIENT_LEFT: readonly unknown[] = ['ECONNRESET', 'ERR_STREAM_PREMATURE_CLOSE'];

/** For the errors that a route throws. */
const STATUSES: Readonly<Record<ErrorCode, HttpStatus>> = {
  BAD_USER_INPUT: HttpStatus.BAD_REQUEST,
  UNAUTHENTICATED: HttpStatus.UNAUTHORIZED,
  FORBIDDEN: HttpStatus.FORBIDDEN,
  NOT_FOUND: HttpStatus.NOT_FOUND,
  PROCESS_BUSY: HttpStatus.CONFLICT,
  PROCESS_GONE: HttpStatus.CONFLICT,
  LIMIT_EXCEEDED: HttpStatus.PAYLOAD_TOO_LARGE,
  SANDBOX_LOST: HttpStatus.BAD_GATEWAY,
  UNAVAILABLE: HttpStatus.SERVICE_UNAVAILABLE,
  INTERNAL_SERVER_ERROR: HttpStatus.INTERNAL_SERVER_ERROR,
};

export function statusOf(exception: unknown): HttpStatus {
  if (exception instanceof CallboxError) {
    const isTemporary = exception.code === 'LIMIT_EXCEEDED' && 'retryAfterMs' in exception.details;
    return isTemporary ? HttpStatus.TOO_MANY_REQUESTS : STATUSES[exception.code];
  }
  if (exception instanceof HttpException) {
    return exception.getStatus();
  }
  return (
    (exception as { statusCode?: number } | undefined)?.statusCode ??
    HttpStatus.INTERNAL_SERVER_ERROR
  );
}

@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
    private readonly metrics: Metrics,
  ) {}

  catch(exception: unknown, host: ArgumentsHost): unknown {
    if (host.getType() !== 'http') {
      throw exception;
    }
    return this.refuse(host.switchToHttp().getResponse(), exception);
  }

  private async refuse(reply: FastifyReply, exception: unknown): Promise<void> {
    const { id, raw: request } = reply.request;
    if (
      request.socket.destroyed &&
      CLIENT_LEFT.includes((exception as NodeJS.ErrnoException).code)
    ) {
      return;
    }
    const error = this.errorFor(id, exception);
    const { code, details } = error;
    this.metrics.errors.inc({ code });

    // A client that is still sending would see a reset connection instead of the answer.
    if (!request.complete) {
      // A route that gave up halfway may have left its reader, which would keep the rest from flowing.
      request.removeAllListeners('readable').resume();
      try {
        await finished(request, { signal: AbortSignal.timeout(DRAIN_MS) });
      } catch {
        void reply.header('connection', 'close');
      }
    }
    // A download may have set these before it failed.
    for (const name of ['content-type', 'content-length', 'content-disposition']) {
      void reply.removeHeader(name);
    }
    if (code === 'UNAUTHENTICATED') {
      void reply.header('www-authenticate', 'Bearer');
    }
    if (typeof details.retryAfterMs === 'number') {
      void reply.header('retry-after', Math.ceil(details.retryAfterMs / 1000));
    }
    await reply.status(statusOf(exception)).send({ errors: [toGraphQL(error)] });
  }

  private errorFor(request: string, exception: unknown): CallboxError {
    const status = statusOf(exception);
    if (exception instanceof CallboxError) {
      return exception;
    }
    if (status === HttpStatus.PAYLOAD_TOO_LARGE) {
      return limitExceeded(
        `The request's body is beyond the limit of ${this.settings.maxBodyMb} MiB. Send it in parts, or raise maxBodyMb.`,
      );
    }
    if (status === HttpStatus.NOT_FOUND) {
      return new CallboxError('NOT_FOUND', 'There is no such route. The API is at /graphql.');
    }
    if (status < HttpStatus.INTERNAL_SERVER_ERROR) {
      return badInput(
        `${messageOf(exception)}. Send {"query": "..."} with "Content-Type: application/json".`,
      );
    }
    this.log.error({ request, err: exception }, 'request failed');
    return ourFault(request);
  }
}

// Answers a request that never reaches GraphQL, in the same shape as one that does.
import { finished } from 'node:stream/promises';
import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  HttpException,
  HttpStatus,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { badInput, CallboxError, type ErrorCode, limitExceeded, messageOf } from '#errors';
import { OUR_FAULT, toGraphQL } from '../graphql/errors.js';
import type { Services } from '../services.js';

const DRAIN_MS = 5000;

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

export async function refuse(
  reply: FastifyReply,
  status: number,
  error: CallboxError,
): Promise<void> {
  // A client that is still sending would see a reset connection instead of the answer.
  const request = reply.request.raw;
  if (!request.complete) {
    await finished(request.resume(), { signal: AbortSignal.timeout(DRAIN_MS) }).catch(() =>
      reply.header('connection', 'close'),
    );
  }
  await reply.status(status).send({ errors: [toGraphQL(error)] });
}

function statusOf(exception: unknown): HttpStatus {
  if (exception instanceof HttpException) {
    return exception.getStatus();
  }
  return (
    (exception as { statusCode?: number } | undefined)?.statusCode ??
    HttpStatus.INTERNAL_SERVER_ERROR
  );
}

@Catch()
export class RefusalFilter implements ExceptionFilter {
  constructor(private readonly services: Services) {}

  catch(exception: unknown, host: ArgumentsHost): unknown {
    if (host.getType() !== 'http') {
      throw exception;
    }
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    if (exception instanceof CallboxError) {
      return refuse(reply, STATUSES[exception.code], exception);
    }
    const status = statusOf(exception);
    return refuse(reply, status, this.errorFor(status, exception));
  }

  private errorFor(status: HttpStatus, exception: unknown): CallboxError {
    const { log, settings } = this.services;
    if (status === HttpStatus.PAYLOAD_TOO_LARGE) {
      return limitExceeded(
        `The request's body is beyond the limit of ${settings.maxBodyMb} MiB. Send it in parts, or raise maxBodyMb.`,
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
    log.error({ err: exception }, 'request failed');
    return OUR_FAULT;
  }
}

import { Inject, Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CallboxError } from '#errors';
import type { Access } from '../auth/access.js';
import { Authenticator, bearerOf, isSameKey } from '../auth/authenticator.js';
import { type Audience, audienceOf, notForTokens } from '../auth/rights.js';
import { StudentAuthenticator } from '../auth/student-authenticator.js';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { GRAPHQL_PATH } from '../graphql/path.js';
import { RequestScopes } from '../requests/request-scopes.js';
import { onReplyEnd, openScope } from './scope.js';

/** The time allowed to receive a request. Only an authenticated upload may take longer. */
const RECEIVE_MS = 120_000;

function checkAudience(audience: Audience, access: Access): void {
  if (audience === 'the operator' && !access.isAdministrator) {
    throw new CallboxError(
      'FORBIDDEN',
      "This route is the operator's. Send CALLBOX_METRICS_KEY or the administrator's key.",
    );
  }
  if (audience === 'keys' && access.token) {
    throw notForTokens('this route');
  }
}

function limitReceiving(reply: FastifyReply): void {
  const { request } = reply;
  const timer = setTimeout(() => request.raw.complete || request.raw.destroy(), RECEIVE_MS);
  onReplyEnd(reply, () => clearTimeout(timer));
}

/** Checks the key and the rate. It is a Fastify hook, since a Nest guard runs after the body is read. */
@Injectable()
export class AuthenticationHook {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly authenticator: Authenticator,
    private readonly students: StudentAuthenticator,
    private readonly scopes: RequestScopes,
  ) {}

  async onRequest(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const route = request.is404 ? undefined : request.routeOptions.url;
    const audience = route === undefined ? 'anyone' : audienceOf(route);
    if (route === GRAPHQL_PATH || audience === 'anyone') {
      limitReceiving(reply);
    }
    if (audience === 'anyone' || (audience === 'the operator' && this.hasMetricsKey(request))) {
      return;
    }
    if (audience === 'students') {
      const ended = new AbortController();
      onReplyEnd(reply, () => ended.abort());
      request.callboxStudent = await this.students.admit(
        request.headers.authorization,
        ended.signal,
      );
      return;
    }

    const access = await this.authenticator.identify(request.headers.authorization);
    openScope(this.scopes, access, reply);
    checkAudience(audience, access);
  }

  private hasMetricsKey({ headers }: FastifyRequest): boolean {
    const { metricsKey } = this.settings;
    const bearer = bearerOf(headers.authorization);
    return !!bearer && !!metricsKey && isSameKey(bearer, metricsKey);
  }
}

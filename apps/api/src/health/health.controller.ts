import { Controller, Get, HttpStatus, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Sandboxes } from '#sandbox';

@Controller()
export class HealthController {
  constructor(private readonly sandboxes: Sandboxes) {}

  @Get('healthz')
  health(): { status: 'ok' } {
    return { status: 'ok' };
  }

  /** For a load balancer. An outage of the database does not count: it would take out every node. */
  @Get('readyz')
  readiness(@Res({ passthrough: true }) reply: FastifyReply): { status: string } {
    if (this.sandboxes.isDraining) {
      void reply.status(HttpStatus.SERVICE_UNAVAILABLE);
      return { status: 'draining' };
    }
    return { status: 'ok' };
  }
}

import { Controller, Get, HttpStatus, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Sandboxes } from '#sandbox';
import { Store } from '#store';

@Controller()
export class HealthController {
  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly store: Store,
  ) {}

  @Get('healthz')
  health(): { status: 'ok' } {
    return { status: 'ok' };
  }

  /** For a load balancer. A fault of a shared database gives no 503, which would take out every node. */
  @Get('readyz')
  readiness(@Res({ passthrough: true }) reply: FastifyReply): { status: string } {
    if (this.sandboxes.isDraining) {
      void reply.status(HttpStatus.SERVICE_UNAVAILABLE);
      return { status: 'draining' };
    }
    if (this.store.isDiskFull()) {
      void reply.status(this.store.isShared ? HttpStatus.OK : HttpStatus.SERVICE_UNAVAILABLE);
      return { status: 'disk full' };
    }
    return { status: 'ok' };
  }
}

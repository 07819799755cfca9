// Assignments and submissions as streams, for those that are too large for a GraphQL request.
import { Controller, HttpCode, HttpStatus, Param, Post, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Passage } from '#checkpoints';
import { badInput } from '#errors';
import { Grading, type Upload } from '#grading-worker';
import { requestScopeOf, Scope } from '../http/scope.js';
import { bodyOf, parametersOf } from '../http/streams.js';
import type { RequestScope } from '../requests/request-scope.js';

interface Stored {
  readonly id: string;
}

@Controller('assignments')
export class GradingController {
  constructor(private readonly grading: Grading) {}

  @Post()
  @HttpCode(HttpStatus.OK)
  storeAssignment(@Req() request: FastifyRequest, @Scope() scope: RequestScope): Promise<Stored> {
    return this.receive(request, (upload) => {
      if (upload.name !== undefined) {
        throw badInput('An assignment takes its name from its YAML. Leave out "name".');
      }
      return this.grading.storeAssignment(scope.tenant, upload, scope.signal);
    });
  }

  @Post(':id/submissions')
  @HttpCode(HttpStatus.OK)
  submit(
    @Param('id') assignment: string,
    @Req() request: FastifyRequest,
    @Scope() scope: RequestScope,
  ): Promise<Stored> {
    return this.receive(request, ({ name, source, ...upload }) => {
      if (name === undefined || source) {
        throw badInput('A submission needs a "name", and has no "sourceSize".');
      }
      return this.grading.submit(scope.tenant, { ...upload, name, assignment });
    });
  }

  private async receive(
    request: FastifyRequest,
    store: (upload: Upload) => Promise<Stored>,
  ): Promise<Stored> {
    parametersOf(request.url, []);
    const { tenant, signal } = requestScopeOf(request);
    const body = bodyOf(request);
    const passage = new Passage(signal, () => undefined);
    try {
      const { id } = await this.grading.uploads.receive(tenant.name, passage.carry(body), store);
      return { id };
    } finally {
      passage.end();
    }
  }
}

// Assignments and submissions as streams, for those that are too large for a GraphQL request.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Passage } from '#checkpoints';
import { badInput } from '#errors';
import type { Grading, Upload } from '#grading-worker';
import { requestScopeOf } from './scope.js';
import { bodyOf, parametersOf } from './streams.js';

export function addGradingRoutes(routes: FastifyInstance, grading: Grading): void {
  const { uploads } = grading;

  async function receive(
    request: FastifyRequest,
    store: (upload: Upload) => Promise<{ id: string }>,
  ): Promise<{ id: string }> {
    parametersOf(request.url, []);
    const { tenant, signal } = requestScopeOf(request);
    const body = bodyOf(request);
    const passage = new Passage(signal, () => undefined);
    try {
      const { id } = await uploads.receive(tenant.name, passage.carry(body), store);
      return { id };
    } finally {
      passage.end();
    }
  }

  routes.post('/assignments', (request) => {
    const { tenant, signal } = requestScopeOf(request);
    return receive(request, (upload) => {
      if (upload.name !== undefined) {
        throw badInput('An assignment takes its name from its YAML. Leave out "name".');
      }
      return grading.storeAssignment(tenant, upload, signal);
    });
  });

  routes.post(
    '/assignments/:id/submissions',
    (request: FastifyRequest<{ Params: { id: string } }>) => {
      const { tenant } = requestScopeOf(request);
      return receive(request, ({ name, source, ...upload }) => {
        if (name === undefined || source) {
          throw badInput('A submission needs a "name", and has no "sourceSize".');
        }
        return grading.submit(tenant, { ...upload, name, assignment: request.params.id });
      });
    },
  );
}

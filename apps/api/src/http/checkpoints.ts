// Checkpoints in and out of the server, as tars.
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Checkpoints, ImportOptions } from '#checkpoints';
import { badInput } from '#errors';
import { absolutePath, checkRange, RANGES } from '#sandbox';
import { asBytesValue } from '#syscalls';
import { requestScopeOf } from './scope.js';
import { bodyOf, parametersOf, sendDownload } from './streams.js';

function importOptionsOf(parameters: ReadonlyMap<string, Buffer>): ImportOptions {
  const idOf = (name: string): number | undefined => {
    const text = parameters.get(name)?.toString();
    if (text !== undefined && !/^\d+$/.test(text)) {
      throw badInput(`${name} is a number, such as 1000.`);
    }
    return text === undefined ? undefined : checkRange(name, Number(text), RANGES.id);
  };
  const path = parameters.get('path');
  const folder = path?.length ? absolutePath(asBytesValue(path)) : '/';
  return { folder, uid: idOf('uid'), gid: idOf('gid') };
}

export function addCheckpointRoutes(routes: FastifyInstance, checkpoints: Checkpoints): void {
  routes.post('/checkpoints', async (request) => {
    const parameters = parametersOf(request.url, ['name', 'path', 'uid', 'gid']);
    const name = parameters.get('name')?.toString() || null;
    const options = importOptionsOf(parameters);
    return checkpoints.import(requestScopeOf(request), name, bodyOf(request), options);
  });

  routes.get(
    '/checkpoints/:id/archive',
    { exposeHeadRoute: false },
    async (request: FastifyRequest<{ Params: { id: string } }>, reply) => {
      parametersOf(request.url, []);
      const tar = await checkpoints.export(requestScopeOf(request), request.params.id);
      return sendDownload(reply, 'application/x-tar', tar);
    },
  );
}

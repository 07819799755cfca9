// GraphiQL, with every asset served from here, so that it works with no internet.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Controller, Get, NotFoundException, Param, Res } from '@nestjs/common';
import type { onRequestHookHandler, FastifyReply } from 'fastify';
import { GRAPHQL_PATH } from '../graphql/path.js';
import { StaticFile } from '../http/pages.js';

const EXAMPLE = `mutation {
  mkdir(path: "notes") { ret }
  again: mkdir(path: "notes") { ret errno explanation }
  open(path: "notes/a", flags: [O_WRONLY, O_CREAT], mode: "0644", as: "f") { ret }
  write(fd: "f", data: "hello") { ret trace snapshot { entries { path mode size } } }
}
`;

/** The key may come after "#key=", which a browser never sends, and is then taken off the address. */
const START = `
const key = new URLSearchParams(location.hash.slice(1)).get('key') ?? sessionStorage.getItem('key');
if (key) sessionStorage.setItem('key', key);
history.replaceState(null, '', location.pathname);
const Authorization = 'Bearer ' + (key ?? 'PASTE-YOUR-KEY-HERE');
const url = location.origin + location.pathname;
ReactDOM.createRoot(document.getElementById('graphiql')).render(
  React.createElement(GraphiQL, {
    fetcher: GraphiQL.createFetcher({ url }),
    defaultQuery: ${JSON.stringify(EXAMPLE)},
    defaultHeaders: JSON.stringify({ Authorization }, null, 2),
    defaultEditorToolsVisibility: key ? false : 'headers',
  }),
);
`;

function packaged(name: string, path: string): StaticFile {
  const manifest = createRequire(import.meta.url).resolve(`${name}/package.json`);
  return new StaticFile(join(dirname(manifest), path));
}

const PACKAGED: ReadonlyMap<string, StaticFile> = new Map([
  ['react.js', packaged('react', 'umd/react.production.min.js')],
  ['react-dom.js', packaged('react-dom', 'umd/react-dom.production.min.js')],
  ['graphiql.js', packaged('graphiql', 'graphiql.min.js')],
  ['graphiql.css', packaged('graphiql', 'graphiql.min.css')],
]);

const PAGE = `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <title>callbox: GraphiQL</title>
  <link rel="icon" href="data:," />
  <link rel="stylesheet" href="graphiql/graphiql.css" />
  <body style="margin: 0">
    <div id="graphiql" style="height: 100vh"></div>
    <script src="graphiql/react.js"></script>
    <script src="graphiql/react-dom.js"></script>
    <script src="graphiql/graphiql.js"></script>
    <script src="graphiql/start.js"></script>
  </body>
</html>
`;

/** Answers a browser that opens the API's own address, before it is asked for a key. */
export const serveGraphiql: onRequestHookHandler = (request, reply, done) => {
  const isBrowser =
    request.method === 'GET' &&
    request.routeOptions.url === GRAPHQL_PATH &&
    request.headers.accept?.includes('text/html') &&
    !Object.hasOwn(request.query as object, 'query');
  if (!isBrowser) {
    done();
    return;
  }
  const policy =
    "default-src 'self' data:; style-src 'self' 'unsafe-inline'; script-src 'self'; frame-ancestors 'none'";
  void reply.type('text/html; charset=utf-8').header('content-security-policy', policy).send(PAGE);
};

@Controller('graphiql')
export class GraphiqlController {
  @Get(':name')
  async asset(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    const file = PACKAGED.get(name);
    if (!file && name !== 'start.js') {
      throw new NotFoundException();
    }
    await (file ? file.send(reply) : reply.type('text/javascript; charset=utf-8').send(START));
  }
}

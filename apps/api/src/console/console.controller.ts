// The console's page and its files, which tools/bundle.ts bundles from apps/console.
import { randomBytes } from 'node:crypto';
import { Controller, Get, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { BundledFiles, setPageHeaders } from '../http/pages.js';

/** Its addresses are relative, so that a proxy may serve it below a path. */
function pageWith(nonce: string): string {
  return `<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>callbox</title>
  <link rel="icon" href="console/icon.svg" />
  <link rel="stylesheet" href="console/main.css" nonce="${nonce}" />
  <script type="module" src="console/main.js"></script>
  <body><noscript>The console needs JavaScript.</noscript></body>
</html>
`;
}

@Controller()
export class ConsoleController {
  private readonly files = new BundledFiles('dist/apps/console/bundle', [
    'main.js',
    'main.css',
    'icon.svg',
  ]);

  @Get()
  page(@Res({ passthrough: true }) reply: FastifyReply): string {
    // The terminal and the editor write style elements of their own, and the nonce lets in only those.
    const nonce = randomBytes(16).toString('base64');
    setPageHeaders(reply, [
      `style-src 'self' 'nonce-${nonce}'`,
      "require-trusted-types-for 'script'",
    ]);
    return pageWith(nonce);
  }

  @Get('console/:name')
  file(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    return this.files.send(name, reply);
  }
}

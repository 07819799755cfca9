// The console's page and its files, which tools/bundle.ts bundles from apps/console.
import { createHash, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Controller, Get, Headers, NotFoundException, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { PROJECT_ROOT } from '#runtimes';

const BUNDLE = join(PROJECT_ROOT, 'dist/apps/console/bundle');

const TYPES: ReadonlyMap<string, string> = new Map([
  ['main.js', 'text/javascript; charset=utf-8'],
  ['main.css', 'text/css; charset=utf-8'],
  ['icon.svg', 'image/svg+xml'],
]);

/** The terminal writes style elements of its own, and the nonce lets in only those. */
function policyWith(nonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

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

interface Asset {
  readonly bytes: Buffer;
  readonly etag: string;
}

@Controller()
export class ConsoleController {
  private readonly assets = new Map<string, Asset>();

  @Get()
  page(@Res({ passthrough: true }) reply: FastifyReply): string {
    const nonce = randomBytes(16).toString('base64');
    void reply.type('text/html; charset=utf-8').headers({
      'content-security-policy': policyWith(nonce),
      'cross-origin-opener-policy': 'same-origin',
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-store',
    });
    return pageWith(nonce);
  }

  @Get('console/:name')
  async asset(
    @Param('name') name: string,
    @Headers('if-none-match') known: string | undefined,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const type = TYPES.get(name);
    if (!type) {
      throw new NotFoundException();
    }
    const { bytes, etag } = this.assets.get(name) ?? (await this.load(name));

    void reply
      .type(type)
      .headers({ etag, 'cache-control': 'no-cache', 'x-content-type-options': 'nosniff' });
    await (known === etag ? reply.code(304).send() : reply.send(bytes));
  }

  private async load(name: string): Promise<Asset> {
    const bytes = await readFile(join(BUNDLE, name));
    const asset = { bytes, etag: `"${createHash('sha256').update(bytes).digest('base64url')}"` };
    this.assets.set(name, asset);
    return asset;
  }
}

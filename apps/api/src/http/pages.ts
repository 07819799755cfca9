// What the console and the students' page have in common: their headers, and how their bundles are served.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { NotFoundException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { PROJECT_ROOT } from '#runtimes';

const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** A weight of 0 refuses it. */
const ACCEPTS_GZIP = /\bgzip\b(?! *; *q=0[.0]* *(,|$))/;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
];

/** `directives` are added to the content security policy. */
export function setPageHeaders(reply: FastifyReply, directives: readonly string[]): void {
  void reply.type('text/html; charset=utf-8').headers({
    'content-security-policy': [...POLICY, ...directives].join('; '),
    'cross-origin-opener-policy': 'same-origin',
    'referrer-policy': 'no-referrer',
    'cache-control': 'no-store',
  });
}

/** Read once, so that all of its readers share one copy, however many they are and however slow. */
export class StaticFile {
  private bytes: Buffer | undefined;
  private compressed: Promise<Buffer> | undefined;
  private etag: string | undefined;

  constructor(private readonly path: string) {}

  async send(reply: FastifyReply): Promise<void> {
    this.bytes ??= readFileSync(this.path);
    // Weak, since it stands for both encodings.
    this.etag ??= `W/"${createHash('sha256').update(this.bytes).digest('base64url')}"`;

    void reply.headers({
      'content-type': TYPES[extname(this.path)],
      etag: this.etag,
      'cache-control': 'no-cache',
      vary: 'accept-encoding',
      'x-content-type-options': 'nosniff',
    });
    if (reply.request.headers['if-none-match'] === this.etag) {
      await reply.code(304).send();
    } else if (ACCEPTS_GZIP.test(reply.request.headers['accept-encoding'] ?? '')) {
      this.compressed ??= promisify(gzip)(this.bytes);
      await reply.header('content-encoding', 'gzip').send(await this.compressed);
    } else {
      await reply.send(this.bytes);
    }
  }
}

export class BundledFiles {
  private readonly files: ReadonlyMap<string, StaticFile>;

  /** `folder` is relative to the project's root. Only `names` are served from it. */
  constructor(folder: string, names: readonly string[]) {
    this.files = new Map(
      names.map((name) => [name, new StaticFile(join(PROJECT_ROOT, folder, name))]),
    );
  }

  send(name: string, reply: FastifyReply): Promise<void> {
    return this.files.get(name)?.send(reply) ?? Promise.reject(new NotFoundException());
  }
}

// What the console and the students' page have in common: their headers, and how their bundles are served.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { NotFoundException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { PROJECT_ROOT } from '#runtimes';

const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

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

interface BundledFile {
  readonly bytes: Buffer;
  readonly etag: string;
}

export class BundledFiles {
  private readonly loaded = new Map<string, BundledFile>();

  /** `folder` is relative to the project's root. Only `names` are served from it. */
  constructor(
    private readonly folder: string,
    private readonly names: readonly string[],
  ) {}

  async send(name: string, reply: FastifyReply): Promise<void> {
    if (!this.names.includes(name)) {
      throw new NotFoundException();
    }
    const { bytes, etag } = this.loaded.get(name) ?? (await this.load(name));

    void reply.headers({
      'content-type': TYPES[extname(name)],
      etag,
      'cache-control': 'no-cache',
      'x-content-type-options': 'nosniff',
    });
    await (reply.request.headers['if-none-match'] === etag
      ? reply.code(304).send()
      : reply.send(bytes));
  }

  private async load(name: string): Promise<BundledFile> {
    const bytes = await readFile(join(PROJECT_ROOT, this.folder, name));
    const file = { bytes, etag: `"${createHash('sha256').update(bytes).digest('base64url')}"` };
    this.loaded.set(name, file);
    return file;
  }
}

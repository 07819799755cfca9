// An assignment or a submission that comes as a stream: a line of JSON that lists its files, and then their
// bytes. So it is refused before it is read if it is too large, and a path may be any that the YAML names.
import { z } from 'zod';
import { badInput, CallboxError, limitExceeded, messageOf } from '#errors';
import { MAX_FILES, type Upload } from './inputs.js';
import type { FileBytes } from './packing.js';
import { openSpool, type Spool } from './spool.js';

export interface UploadLimits {
  readonly bytes: number;
  readonly files: number;
  readonly listingBytes: number;
  /** Someone within the tenant, who may have only one upload on its way. */
  readonly sender?: string;
}

/** The bytes are what an assignment's files may have, and its YAML. */
const USUAL_LIMITS: UploadLimits = { bytes: 129 << 20, files: MAX_FILES, listingBytes: 16 << 20 };

/** Each takes room in the data folder until it is stored. */
const IN_FLIGHT = { tenant: 256 << 20, server: 512 << 20 };
const RETRY_AFTER_MS = 1000;

const size = z.int().min(0);

const listing = z.strictObject({
  name: z.string().nullish(),
  idempotencyKey: z.string().nullish(),
  sourceSize: size.nullish(),
  files: z
    .array(z.strictObject({ path: z.string(), size, mode: z.string().nullish() }))
    .default([]),
});

type Listing = z.output<typeof listing>;

function parseListing(line: Buffer): Listing {
  try {
    return listing.parse(JSON.parse(line.toString()));
  } catch (error) {
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw badInput(
      `The body must start with a line of JSON, such as {"files":[{"path":"a.c","size":120}]}. ${reason.slice(0, 300)}`,
    );
  }
}

/** Gives the first line, and what came after it in the same chunk. */
async function readLine(
  chunks: AsyncIterator<Buffer>,
  maxBytes: number,
  onBytes: (count: number) => void,
): Promise<[Buffer, Buffer]> {
  const parts: Buffer[] = [];
  for (let length = 0; length <= maxBytes;) {
    const next = await chunks.next();
    const chunk = next.done ? Buffer.from('\n') : next.value;
    const end = chunk.indexOf('\n');
    if (end >= 0) {
      return [Buffer.concat([...parts, chunk.subarray(0, end)]), chunk.subarray(end + 1)];
    }
    onBytes(chunk.length);
    parts.push(chunk);
    length += chunk.length;
  }
  throw limitExceeded(`The line that lists the files may have ${maxBytes} bytes.`);
}

async function readRest(
  chunks: AsyncIterator<Buffer>,
  first: Buffer,
  total: number,
  spool: Spool,
): Promise<void> {
  let length = 0;
  for (
    let next: IteratorResult<Buffer> = { value: first };
    !next.done;
    next = await chunks.next()
  ) {
    if (length + next.value.length > total) {
      throw badInput(`The body has more than the ${total} bytes that its first line lists.`);
    }
    await spool.append(next.value);
    length += next.value.length;
  }
  if (length < total) {
    throw badInput(`The body has ${length} of the ${total} bytes that its first line lists.`);
  }
}

export class Uploads {
  private readonly held = new Map<string, number>();
  private readonly senders = new Set<string | symbol>();

  constructor(private readonly folder: string) {}

  /** Its bytes count against the limits until `store` has ended. */
  async receive<Result>(
    tenant: string,
    body: AsyncIterable<Buffer>,
    store: (upload: Upload) => Promise<Result>,
    limits = USUAL_LIMITS,
  ): Promise<Result> {
    const { sender = Symbol() } = limits;
    if (this.senders.has(sender)) {
      throw new CallboxError('LIMIT_EXCEEDED', 'Another upload of yours is still on its way.', {
        limit: 'uploads',
        retryAfterMs: RETRY_AFTER_MS,
      });
    }
    this.senders.add(sender);
    let own = 0;
    let spool: Spool | undefined;
    const hold = (bytes: number): void => {
      this.checkRoom(tenant, bytes);
      own += bytes;
      this.change(tenant, bytes);
    };

    try {
      const chunks = body[Symbol.asyncIterator]();
      const [line, first] = await readLine(chunks, limits.listingBytes, hold);
      const { name, idempotencyKey = null, sourceSize = null, files } = parseListing(line);
      const total = files.reduce((sum, file) => sum + file.size, sourceSize ?? 0);
      if (total > limits.bytes) {
        throw limitExceeded(
          `The files may have ${limits.bytes >> 20} MiB in all, but have ${total} bytes.`,
        );
      }
      if (files.length > limits.files) {
        throw limitExceeded(`There may be ${limits.files} files, but there are ${files.length}.`);
      }
      hold(total);

      const content = (spool = await openSpool(total, this.folder));
      await readRest(chunks, first, total, content);
      let offset = 0;
      const take = (count: number): FileBytes => {
        offset += count;
        return content.slice(offset - count, count);
      };
      return await store({
        name: name ?? undefined,
        idempotencyKey,
        source: sourceSize === null ? null : take(sourceSize),
        files: files.map(({ path, mode = null, size: count }) => ({
          path,
          mode,
          data: take(count),
        })),
      });
    } finally {
      this.senders.delete(sender);
      this.change(tenant, -own);
      await spool?.close();
    }
  }

  private checkRoom(tenant: string, bytes: number): void {
    const all = [...this.held.values()].reduce((sum, each) => sum + each, 0);
    const isTenantFull = (this.held.get(tenant) ?? 0) + bytes > IN_FLIGHT.tenant;
    if (isTenantFull || all + bytes > IN_FLIGHT.server) {
      const whose = isTenantFull ? 'tenant' : 'server';
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `This ${whose} may have ${IN_FLIGHT[whose] >> 20} MiB of assignments and submissions on their way at once. Try again in a moment.`,
        { limit: 'uploads', retryAfterMs: RETRY_AFTER_MS },
      );
    }
  }

  private change(tenant: string, bytes: number): void {
    const now = (this.held.get(tenant) ?? 0) + bytes;
    if (now > 0) {
      this.held.set(tenant, now);
    } else {
      this.held.delete(tenant);
    }
  }
}

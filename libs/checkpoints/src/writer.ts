// Pieces into the pages of a draft. It holds one page, however large the checkpoint is.
import { createHash } from 'node:crypto';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { type CallboxError, limitExceeded } from '#errors';
import { mountOf, theEntry, TRANSFERS, WRITABLE_ROOTS } from '#sandbox';
import type { NewPage } from '#store';
import type { Item, Piece } from '#tar';
import { Chunker } from './chunker.js';
import { CHECKPOINTS } from './limits.js';
import { type ManifestRecord, recordOf, type Summary } from './manifest.js';

/** A page is written, and the event loop held up, once it has this much. */
const PAGE_BYTES = 1 << 20;
const PAGE_RECORDS = 512;

const MEMORY_PAGE_BYTES = 4096;
/** The kernel gives a longer target a page. */
const INLINE_TARGET_BYTES = 127;

/** A further item for a path that has had one takes its place, and so is not counted. */
export type WrittenPiece = Piece | { readonly item: Item; readonly isRepeat: boolean };

class OpenPage {
  readonly records: ManifestRecord[] = [];
  readonly chunks = new Map<string, Buffer>();
  readonly uses = new Map<string, { readonly index: number; readonly path: string }>();
  bytes = 0;
}

class Writer {
  private readonly footprint = Object.fromEntries(
    WRITABLE_ROOTS.map((root) => [root, { bytes: 0, inodes: 0 }]),
  );
  private readonly totals = { files: 0, entries: 0, pathBytes: 0, bytes: 0, pageBytes: 0 };
  private readonly chunker = new Chunker((offset, bytes) => this.addChunk(offset, bytes));
  private page = new OpenPage();
  /** Of the latest item. */
  private path = '';
  private usage = { bytes: 0, inodes: 0 };
  private runs = 0;
  private end = -1;

  get isPageFull(): boolean {
    return this.page.bytes >= PAGE_BYTES || this.page.records.length >= PAGE_RECORDS;
  }

  get summary(): Summary {
    return { files: this.totals.files, bytes: this.totals.bytes, footprint: this.footprint };
  }

  add(piece: WrittenPiece): void {
    if ('item' in piece) {
      this.endFile();
      this.addItem(piece.item, 'isRepeat' in piece && piece.isRepeat);
    } else if ('bytes' in piece) {
      this.chunker.write(piece.bytes);
    } else {
      this.chunker.skip(piece.hole);
    }
  }

  endFile(): void {
    this.chunker.endFile();
    [this.runs, this.end] = [0, -1];
  }

  takePage(): NewPage {
    const { page, path } = this;
    this.page = new OpenPage();
    return {
      data: Buffer.from(JSON.stringify(page.records)),
      chunks: page.chunks,
      placeOf: (sha256) => theEntry(page.uses.get(sha256 ?? '')?.path ?? path),
    };
  }

  private beyond(limit: string): CallboxError {
    return limitExceeded(`${theEntry(this.path)} passes a limit: ${limit}.`);
  }

  private addItem(item: Item, isRepeat: boolean): void {
    const { totals, page } = this;
    const { path, target, size } = item;
    const root = mountOf(path) as string;
    this.path = path;
    this.usage = this.footprint[root] as typeof this.usage;

    totals.pathBytes += path.length + target.length;
    totals.entries += Number(isRepeat || `/${path}` !== root);
    if (totals.entries > CHECKPOINTS.entries || totals.pathBytes > CHECKPOINTS.pathBytes) {
      throw this.beyond(
        `a checkpoint may have ${CHECKPOINTS.entries} entries, with ${CHECKPOINTS.pathBytes} bytes of paths`,
      );
    }
    if (Math.max(path.length, target.length) > TRANSFERS.pathBytes) {
      throw this.beyond(`a path or a link's target may have ${TRANSFERS.pathBytes} bytes`);
    }
    if (size > CHECKPOINTS.fileBytes) {
      throw this.beyond(`a file may have ${CHECKPOINTS.fileBytes} bytes, holes included`);
    }

    totals.files += Number(!isRepeat && `/${path}` !== root);
    this.usage.inodes += Number(!isRepeat);
    if (item.kind === 'SYMLINK' && target.length > INLINE_TARGET_BYTES) {
      this.usage.bytes += MEMORY_PAGE_BYTES;
    }
    page.records.push(recordOf(item));
    page.bytes += path.length + target.length;
  }

  private addChunk(offset: number, bytes: Buffer): void {
    const { totals, page } = this;
    const pageBytes = Math.ceil(bytes.length / MEMORY_PAGE_BYTES) * MEMORY_PAGE_BYTES;
    totals.bytes += bytes.length;
    totals.pageBytes += pageBytes;
    this.usage.bytes += pageBytes;
    this.runs += Number(offset !== this.end);
    this.end = offset + bytes.length;
    if (totals.pageBytes > CHECKPOINTS.bytes) {
      throw this.beyond(`a checkpoint may have ${CHECKPOINTS.bytes} bytes, without holes`);
    }
    if (this.runs > TRANSFERS.runs) {
      throw this.beyond(`a file may have ${TRANSFERS.runs} stretches of bytes between its holes`);
    }

    const sha256 = createHash('sha256').update(bytes).digest('hex');
    let use = page.uses.get(sha256);
    if (!use) {
      use = { index: page.uses.size, path: this.path };
      page.uses.set(sha256, use);
      page.chunks.set(sha256, Buffer.from(bytes));
      page.bytes += bytes.length;
    }
    page.records.push([offset, bytes.length, use.index]);
  }
}

/** Every item's path is on one of the writable mounts. */
export async function writePages(
  pieces: AsyncIterable<WrittenPiece>,
  addPage: (page: NewPage) => Promise<void>,
): Promise<Summary> {
  const writer = new Writer();
  for await (const piece of pieces) {
    writer.add(piece);
    if (writer.isPageFull) {
      await addPage(writer.takePage());
      await yieldToOthers();
    }
  }
  writer.endFile();
  await addPage(writer.takePage());
  return writer.summary;
}

// Pieces into the pages of a draft (manifest.ts). It holds about two pages, however large the checkpoint.
import { createHash } from 'node:crypto';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { type CallboxError, limitExceeded } from '#errors';
import { mountOf, type ReadPiece, theEntry, TRANSFERS, WORK, CHANGED_ROOTS } from '#sandbox';
import type { NewPage, NewRow } from '#store';
import type { Item } from '#tar';
import { Chunker } from './chunker.js';
import { CHECKPOINTS } from './limits.js';
import { type IndexRow, type ManifestRecord, recordOf, type Summary } from './manifest.js';
import { Totals } from './totals.js';

/** A page ends, and a row is stored, at this much. Storing a row holds up the event loop. */
const PAGE_BYTES = 1 << 20;
const PAGE_RECORDS = 256;
const ROW_PAGES = 512;

/** A further item for a path that has had one takes its place, and so is not counted. */
export type WrittenPiece = ReadPiece | { readonly item: Item; readonly isRepeat: boolean };

/** A group of entries whose pages have been stored. */
export interface StoredGroup {
  readonly pages: readonly string[];
  readonly totals: Totals;
}

class OpenPage {
  readonly records: ManifestRecord[] = [];
  readonly chunks = new Map<string, Buffer>();
  readonly uses = new Map<string, { readonly index: number; readonly path: string }>();
  bytes = 0;
}

class OpenRow {
  readonly index: IndexRow = [[]];
  /** The index of each hash. */
  readonly hashes = new Map<string, number>();
  readonly newPages = new Map<string, NewPage>();
  length = 0;
  bytes = 0;
  records = 0;

  get isFull(): boolean {
    return this.length >= ROW_PAGES || this.bytes >= PAGE_BYTES || this.records >= PAGE_RECORDS;
  }

  add(sha256: string): void {
    const index = this.hashes.get(sha256) ?? this.hashes.size;
    this.hashes.set(sha256, index);
    this.index.at(-1)?.push(index);
    this.length++;
  }
}

export class Writer {
  private readonly all = new Totals();
  private readonly byMount = new Map(CHANGED_ROOTS.map((root) => [root, new Totals()]));
  private readonly chunker = new Chunker((offset, bytes) => this.addChunk(offset, bytes));
  private row = new OpenRow();
  private page = new OpenPage();
  private group = { pages: [] as string[], totals: new Totals() };
  /** Of the latest item. */
  private path = '';
  private mount = this.byMount.get(WORK) as Totals;
  private runs = 0;
  private end = -1;

  constructor(private readonly storeRow: (row: NewRow) => Promise<void>) {}

  /** Every item's path is on one of the writable mounts. Await what it returns. */
  add(piece: WrittenPiece): Promise<void> | void {
    if ('item' in piece) {
      this.endFile();
      this.addItem(piece.item, 'isRepeat' in piece && piece.isRepeat);
    } else if ('bytes' in piece) {
      this.chunker.write(piece.bytes);
    } else if ('hole' in piece) {
      this.chunker.skip(piece.hole);
    } else {
      this.endFile();
      this.addRecord([piece.shrankTo]);
    }
    return this.row.isFull ? this.flush() : undefined;
  }

  /** Ends the group of what has been added since the last one. */
  endGroup(): StoredGroup {
    const { group } = this;
    this.endFile();
    this.endPage();
    this.row.index.push([]);
    this.group = { pages: [], totals: new Totals() };
    return group;
  }

  /** Adds a whole group that is on the same mount as the latest item. */
  async reuse({ pages, totals }: StoredGroup): Promise<void> {
    this.mount.add(totals);
    this.all.add(totals);
    this.checkTotals();
    for (const sha256 of pages) {
      this.row.add(sha256);
      if (this.row.isFull) {
        await this.flush();
      }
    }
    this.row.index.push([]);
  }

  async finish(): Promise<Summary> {
    this.endGroup();
    await this.flush();
    const footprint = [...this.byMount].map(([root, { pageBytes, linkBytes, inodes }]) => {
      return [root, { bytes: pageBytes + linkBytes, inodes: Math.ceil(inodes) }] as const;
    });
    return {
      files: this.all.files,
      bytes: this.all.bytes,
      footprint: Object.fromEntries(footprint),
    };
  }

  private async flush(): Promise<void> {
    const { index, hashes, newPages } = this.row;
    this.row = new OpenRow();
    await this.storeRow({
      data: Buffer.from(JSON.stringify(index)),
      hashes: [...hashes.keys()],
      newPages,
    });
    await yieldToOthers();
  }

  private endFile(): void {
    this.chunker.endFile();
    [this.runs, this.end] = [0, -1];
  }

  private endPage(): void {
    const { page, path, row } = this;
    if (page.records.length === 0) {
      return;
    }
    this.page = new OpenPage();
    const data = Buffer.from(JSON.stringify(page.records));
    const sha256 = createHash('sha256')
      .update(data)
      .update([...page.chunks.keys()].join())
      .digest('hex');

    const placeOf = (chunk: string | undefined): string =>
      theEntry(page.uses.get(chunk ?? '')?.path ?? path);
    row.newPages.set(sha256, { data, chunks: page.chunks, placeOf });
    row.add(sha256);
    row.bytes += page.bytes;
    row.records += page.records.length;
    this.group.pages.push(sha256);
  }

  /** Where a page ends depends on its records alone, so equal groups give equal pages. */
  private addRecord(record: ManifestRecord): void {
    if (this.page.records.push(record) >= PAGE_RECORDS || this.page.bytes >= PAGE_BYTES) {
      this.endPage();
    }
  }

  private beyond(limit: string): CallboxError {
    return limitExceeded(`${theEntry(this.path)} passes a limit: ${limit}.`);
  }

  private checkTotals(): void {
    const { entries, textBytes, pageBytes } = this.all;
    if (entries > CHECKPOINTS.entries || textBytes > CHECKPOINTS.pathBytes) {
      throw this.beyond(
        `a checkpoint may have ${CHECKPOINTS.entries} entries, with ${CHECKPOINTS.pathBytes} bytes of paths and attributes`,
      );
    }
    if (pageBytes > CHECKPOINTS.bytes) {
      throw this.beyond(`a checkpoint may have ${CHECKPOINTS.bytes} bytes, without holes`);
    }
  }

  private addItem(item: Item, isRepeat: boolean): void {
    const { path, target, size } = item;
    const textBefore = this.all.textBytes;
    this.path = path;
    this.mount = this.byMount.get(mountOf(path, CHANGED_ROOTS) as string) as Totals;
    [this.all, this.mount, this.group.totals].forEach((each) => each.addItem(item, isRepeat));

    this.checkTotals();
    if (Math.max(path.length, target.length) > TRANSFERS.pathBytes) {
      throw this.beyond(`a path or a link's target may have ${TRANSFERS.pathBytes} bytes`);
    }
    if (size > CHECKPOINTS.fileBytes) {
      throw this.beyond(`a file may have ${CHECKPOINTS.fileBytes} bytes, holes included`);
    }
    // As JSON, a control character takes six bytes.
    this.page.bytes += 6 * (this.all.textBytes - textBefore);
    this.addRecord(recordOf(item));
  }

  private addChunk(offset: number, bytes: Buffer): void {
    const { page } = this;
    [this.all, this.mount, this.group.totals].forEach((each) => each.addChunk(bytes.length));
    this.runs += Number(offset !== this.end);
    this.end = offset + bytes.length;
    this.checkTotals();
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
    this.addRecord([offset, bytes.length, use.index]);
  }
}

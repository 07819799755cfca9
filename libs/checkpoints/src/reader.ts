// A checkpoint's entries as pieces, with their content fetched a little at a time.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import type { CheckpointRecord, Checkpoints } from '#store';
import type { Piece, Run } from '#tar';
import { type Chunk, type ManifestEntry, readManifest } from './manifest.js';

const BATCH_BYTES = 512 << 10;
const BATCH_PIECES = 512;

/** Chunks that touch are one run. */
function runsOf(chunks: readonly Chunk[]): Run[] {
  const runs: { offset: number; length: number }[] = [];
  for (const { offset, length } of chunks) {
    const last = runs.at(-1);
    if (last && last.offset + last.length === offset) {
      last.length += length;
    } else {
      runs.push({ offset, length });
    }
  }
  return runs;
}

function* partsOf({ item, chunks }: ManifestEntry): Generator<Piece | Chunk> {
  yield { item, runs: runsOf(chunks) };

  let position = 0;
  for (const chunk of chunks) {
    if (chunk.offset > position) {
      yield { hole: chunk.offset - position };
    }
    yield chunk;
    position = chunk.offset + chunk.length;
  }
  if (item.size > position) {
    yield { hole: item.size - position };
  }
}

/** All of its entries, unless some are given. */
export async function* readPieces(
  store: Checkpoints,
  checkpoint: CheckpointRecord,
  pages: AsyncIterable<ManifestEntry[]> | Iterable<ManifestEntry[]> = readManifest(
    store,
    checkpoint,
  ),
): AsyncGenerator<Piece[]> {
  const parts: (Piece | Chunk)[] = [];
  let bytes = 0;

  const takeBatch = async (): Promise<Piece[]> => {
    const hashes = new Set(parts.flatMap((part) => ('sha256' in part ? part.sha256 : [])));
    const chunks = await store.readChunks(checkpoint, hashes);
    bytes = 0;
    return parts
      .splice(0)
      .map((part) => ('sha256' in part ? { bytes: chunks.get(part.sha256) as Buffer } : part));
  };

  for await (const entries of pages) {
    for (const entry of entries) {
      for (const part of partsOf(entry)) {
        bytes += 'sha256' in part ? part.length : 0;
        if (parts.push(part) >= BATCH_PIECES || bytes >= BATCH_BYTES) {
          yield await takeBatch();
          await yieldToOthers();
        }
      }
    }
  }
  yield await takeBatch();
}

export async function* oneByOne(batches: AsyncIterable<Piece[]>): AsyncGenerator<Piece> {
  for await (const pieces of batches) {
    yield* pieces;
  }
}

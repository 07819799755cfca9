// The parser cuts each literal out of the query's text, and V8 makes such a piece a view that keeps the
// whole text in memory. A sandbox keeps names, paths and arguments long after their request, and is
// charged only for their length, so a name of 20 characters could hold 16 MB that nobody counts.
import { type DocumentNode, Kind } from 'graphql';
import type { Steps } from '#async';
import type { Holder } from '#memory';

/** V8 copies a piece that is shorter than this. */
const SHORTEST_VIEW = 13;
const NODES_IN_STEP = 1024;

/** A node of the query, or a list of them. */
interface Part {
  readonly kind?: Kind;
  value?: unknown;
}

/** Gives each literal a string of its own, unless it is most of the text anyway. */
export function* copyLiterals(document: DocumentNode, memory: Holder): Steps<void> {
  const longest = (document.loc?.end ?? 0) / 2;
  const parts: Part[] = [document];
  for (let count = 1, part = parts.pop(); part; part = parts.pop(), count++) {
    const { kind, value } = part;
    if (typeof value !== 'string') {
      for (const key in part) {
        const inner: unknown = part[key as keyof Part];
        if (key !== 'loc' && typeof inner === 'object' && inner !== null) {
          parts.push(inner);
        }
      }
    } else if (kind !== Kind.NAME && value.length >= SHORTEST_VIEW && value.length < longest) {
      memory.grow(value.length);
      // Slicing a joined string first copies it into one piece.
      part.value = ` ${value}`.slice(1);
    }
    if (count % NODES_IN_STEP === 0) {
      yield;
    }
  }
}

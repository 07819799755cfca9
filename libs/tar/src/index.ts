export { type Attribute, bytesIn, type Item, type Piece, type Run, safeSeconds } from './items.js';
export { readEntries, type TarEntry } from './reader.js';
export { MAX_RUNS } from './sparse.js';
export { type ArchiveEntry, makeArchive, writeTar } from './writer.js';

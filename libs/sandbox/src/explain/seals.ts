// Which seal of a memory file forbade a call.
import { seals } from '#syscalls';
import type { OpenFile } from '../helper/peeker.js';
import type { ExplanationContext } from './context.js';
import { hasFlag } from './walk.js';

type Seal = keyof typeof seals.constants;

const NO_WRITES: readonly Seal[] = ['F_SEAL_WRITE', 'F_SEAL_FUTURE_WRITE'];

const MEANINGS: Readonly<Record<Seal, string>> = {
  F_SEAL_SEAL: 'further seals',
  F_SEAL_SHRINK: 'making it smaller',
  F_SEAL_GROW: 'making it larger',
  F_SEAL_WRITE: 'changing its content',
  F_SEAL_FUTURE_WRITE: 'changing its content, except through mappings that it already had',
};

/** The first of `candidates` that the file has, as in "has the seal ..., which forbids ...". */
export async function sealAmong(
  { peeker, view }: ExplanationContext,
  file: OpenFile,
  candidates: readonly Seal[],
): Promise<string | undefined> {
  const held = (await peeker.seals(file)) ?? 0n;
  const seal = candidates.find((each) => seals.has(held, each, view.abi));
  return seal && `has the seal ${seal}, which forbids ${MEANINGS[seal]}`;
}

/** The seals that could have stopped a call on a file of that size, in the kernel's order. */
export function sealsAgainst(context: ExplanationContext, size: bigint): readonly Seal[] {
  const { call, view } = context;
  if (call === 'ftruncate') {
    return [view.register('length') < size ? 'F_SEAL_SHRINK' : 'F_SEAL_GROW'];
  }
  if (call.endsWith('fallocate')) {
    return hasFlag(context, 'FALLOC_FL_PUNCH_HOLE') ? NO_WRITES : ['F_SEAL_GROW'];
  }
  return call === 'mmap' ? NO_WRITES : [...NO_WRITES, 'F_SEAL_GROW'];
}

// What a build, a test or a checker may use.
import type { z } from 'zod';
import { RANGES } from '#sandbox';
import { mapping, number } from './values.js';

const LONGEST_MS = 3_600_000;

export const limits = mapping({
  cpuMs: number({ least: 1, most: LONGEST_MS }).optional(),
  wallMs: number({ least: 1, most: LONGEST_MS }).optional(),
  memoryMb: number(RANGES.memoryMb).optional(),
  diskMb: number(RANGES.diskMb).optional(),
  processes: number({ ...RANGES.processes, least: 8 }).optional(),
  cpus: number({ ...RANGES.cpus, least: 1 })
    .optional()
    .describe('With more than 1, threads run at the same time.'),
  outputBytes: number(RANGES.outputBytes).optional(),
});

export type Limits = z.output<typeof limits>;

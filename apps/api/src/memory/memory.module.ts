import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { Global, Module, type OnModuleInit } from '@nestjs/common';
import { MemoryBudget } from '#memory';
import { SETTINGS } from '../config/config.module.js';
import { SettingsError } from '../config/settings-error.js';
import type { Settings } from '../config/settings.js';
import { Metrics } from '../metrics/metrics.js';

const MB = 1 << 20;

/** The rest of the machine is for sandboxes. */
const SHARE_OF_MACHINE = 1 / 4;
/** The rest of the heap is for the server itself, and for garbage. */
const SHARE_OF_HEAP = 1 / 2;

function createBudget({ memoryBudgetMb }: Settings): MemoryBudget {
  const mostMb = Math.floor((getHeapStatistics().heap_size_limit * SHARE_OF_HEAP) / MB);
  if (memoryBudgetMb !== undefined && memoryBudgetMb > mostMb) {
    throw new SettingsError(
      `memoryBudgetMb is ${memoryBudgetMb}, but Node's heap has room for a budget of ${mostMb}. Lower it, or set NODE_OPTIONS=--max-old-space-size=${memoryBudgetMb / SHARE_OF_HEAP}.`,
    );
  }
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const defaultMb = Math.min(mostMb, Math.floor((machine * SHARE_OF_MACHINE) / MB));
  return new MemoryBudget((memoryBudgetMb ?? defaultMb) * MB);
}

@Global()
@Module({
  providers: [{ provide: MemoryBudget, inject: [SETTINGS], useFactory: createBudget }],
  exports: [MemoryBudget],
})
export class MemoryModule implements OnModuleInit {
  constructor(
    private readonly budget: MemoryBudget,
    private readonly metrics: Metrics,
  ) {}

  onModuleInit(): void {
    const { budget, metrics } = this;
    metrics.sampled(
      'memory_budget_bytes',
      'What the server may hold for its clients.',
      () => budget.all.limit,
    );
    metrics.sampled('memory_budget_used_bytes', 'What it holds for them.', () => budget.all.used);
    const used = metrics.gauge(
      'tenant_memory_budget_used_bytes',
      'What it holds for one tenant.',
      'tenant',
    );
    metrics.onScrape(() =>
      budget.tenants.forEach(({ all }, tenant) => used.set({ tenant }, all.used)),
    );
  }
}

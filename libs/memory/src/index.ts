export { MemoryAccount, type Reclaimer } from './account.js';
export { MemoryBudget, type TenantMemory } from './budget.js';
export { Reservation } from './reservation.js';

export { MemoryAccount, type Reclaimer } from './account.js';
export { MemoryBudget, type TenantMemory } from './budget.js';
export { type Holder, Subtotal, temporarily, unlimited } from './holder.js';
export { afterRunning, Reservation } from './reservation.js';
export { SocketMeter } from './socket-meter.js';

export { hashKey, idOfKey, type KeyRecord, type LiveKey } from './keys.js';
export { QUOTA_NAMES, type QuotaName, QUOTAS, type Quotas } from './quotas.js';
export { ACCESS_POLL_MS } from './revision.js';
export { Store } from './store.js';
export { ADMINISTRATOR, type Payer, type QuotaChanges, type TenantRecord } from './tenants.js';

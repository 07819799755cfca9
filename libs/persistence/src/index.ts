export { notPersistent, type PersistInput, type StoredPreview } from './content.js';
export { PersistentSandboxes } from './persistent-sandboxes.js';
export { connectWhenListening, findPreview } from './previews.js';
export { Sealer } from './sealer.js';
export { type PersistenceView, StoppedSandbox } from './stopped-sandbox.js';
export { TotalsRecorder } from './totals-recorder.js';
export { Upkeep } from './upkeep.js';

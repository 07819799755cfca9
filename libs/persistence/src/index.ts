export { TotalsRecorder } from './totals-recorder.js';

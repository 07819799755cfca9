export { ensureDockerd as default } from '../engines.js';

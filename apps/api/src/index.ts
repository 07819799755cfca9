export { withSwarmUrl } from './cluster/swarm-url.js';
export { type Server, startServer } from './server.js';
export { SettingsError } from './settings/settings-error.js';
export { loadSettings, type Settings } from './settings/settings.js';

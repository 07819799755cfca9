// What the image and the visitors' sandboxes have in common.
import { execSync } from 'node:child_process';

/** The image that prepare.js makes. */
export const IMAGE = 'web-starter';

/** As in starter/vite.config.js. */
export const VITE_PORT = 5173;

const registry = new URL(execSync('npm config get registry', { encoding: 'utf8' }));

/** They can reach the registry that your own npm uses, and nothing else. */
export const SANDBOX = {
  network: { allow: [registry.host] },
  limits: { memoryMb: 1024 },
  env: [
    `npm_config_registry=${registry.origin}${registry.pathname}`,
    // Neither an image nor a stopped sandbox stores /var/tmp.
    'npm_config_cache=/var/tmp/npm',
    'npm_config_update_notifier=false',
  ],
};

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_ROOT } from '../programs.js';
import { quote } from '../shell.js';

/** AppArmor reads the path as a pattern. Over SSH, each build of the launcher has its hash in its name. */
function patternOf(launcherPath: string): string {
  return launcherPath
    .replace(/[\\"*?[\]{}^@]/g, '\\$&')
    .replace(/(?<=\/launcher-)[0-9a-f]{32}$/, '*');
}

/**
 * One line for the host's shell, which lets that launcher make user namespaces from now on. It holds
 * the whole profile, since a host that is reached over SSH has none of our files.
 */
export function appArmorCommand(launcherPath: string): string {
  const pattern = patternOf(launcherPath);
  // Several users, or several clones, each have a profile of their own.
  const name = `callbox-launcher-${createHash('sha256').update(pattern).digest('hex').slice(0, 8)}`;
  const profile = readFileSync(join(PROJECT_ROOT, 'deploy/apparmor.profile'), 'utf8')
    .replace(/^#.*/gm, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace('NAME "PATH"', () => `${name} "${pattern}"`);
  return `printf '%s\\n' ${quote(profile)} | sudo tee /etc/apparmor.d/${name} | sudo apparmor_parser -r`;
}

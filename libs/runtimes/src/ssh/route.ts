// From a target to the machines on the way to it. Our own settings come before ssh's config file.
import { existsSync } from 'node:fs';
import { findUsersFiles } from './local-files.js';
import { configError, SshConfig } from './ssh-config.js';
import { type Hop, parseSshAddress, type SshAddress, type SshTarget } from './target.js';

const MAX_JUMP_HOSTS = 8;

const USUAL_KEYS = ['id_ed25519', 'id_ecdsa', 'id_rsa'];
const SYSTEM_KNOWN_HOSTS = '/etc/ssh/ssh_known_hosts';
const FAMILIES: Readonly<Record<string, number>> = { inet: 4, inet6: 6 };

function keyPathsOf(config: SshConfig, { keyPath }: SshTarget, isJumpHost: boolean): string[] {
  const { identityFiles } = config;
  const named = keyPath === undefined ? [] : [keyPath];
  const usual = identityFiles.length > 0 ? identityFiles : findUsersFiles(...USUAL_KEYS);
  // The key that was named is the target's, so a jump host is offered it last.
  if (isJumpHost) {
    return [...new Set([...usual, ...named])];
  }
  return named.length > 0 ? [...new Set([...named, ...identityFiles])] : usual;
}

function agentOf(config: SshConfig, { agentSocket }: SshTarget): string | undefined {
  const agent = config.get('identityagent') ?? 'SSH_AUTH_SOCK';
  if (agent === 'SSH_AUTH_SOCK') {
    return agentSocket;
  }
  if (agent.startsWith('$')) {
    return process.env[agent.slice(1)];
  }
  return agent === 'none' ? undefined : agent;
}

function knownHostsOf(
  config: SshConfig,
  { knownHostsPath }: SshTarget,
  isPinned: boolean,
): string[] {
  if (knownHostsPath !== undefined) {
    return [knownHostsPath];
  }
  const users = config.knownHostsFiles('user') ?? findUsersFiles('known_hosts');
  const system = config.knownHostsFiles('global') ?? [SYSTEM_KNOWN_HOSTS];
  return isPinned ? [] : [...users, ...system].filter((path) => existsSync(path));
}

function newKeysPathOf(config: SshConfig): string {
  const [path = '/dev/null'] = config.knownHostsFiles('user') ?? ['~/.ssh/known_hosts'];
  return path === '/dev/null' ? 'a file, and name that in sshKnownHosts' : path;
}

function hopOf(config: SshConfig, target: SshTarget, isJumpHost: boolean): Hop {
  const { user, host, port } = config;
  const fingerprint = isJumpHost ? undefined : target.fingerprint;
  const revoked = config.get('revokedhostkeys') ?? 'none';
  return {
    ...{ user, host, port, fingerprint, isJumpHost },
    hostKeyAlias: config.get('hostkeyalias'),
    knownHostsPaths: knownHostsOf(config, target, fingerprint !== undefined),
    newKeysPath: target.knownHostsPath ?? newKeysPathOf(config),
    revokedKeysPath: revoked === 'none' ? undefined : config.expandPath(revoked),
    keyPaths: keyPathsOf(config, target, isJumpHost),
    passphrase: target.passphrase,
    agentSocket: agentOf(config, target),
    identitiesOnly: config.get('identitiesonly') === 'yes',
    timeoutSeconds: target.timeoutSeconds,
  };
}

/** How the first hop is reached. What would change that, and is not supported, is refused. */
function transportOf(config: SshConfig, name: string): Partial<Hop> {
  const command = config.get('proxycommand');
  if (command !== undefined && config.get('proxyusefdpass') === 'yes') {
    const fix = 'Use a ProxyCommand that relays the connection.';
    throw configError(name, 'has ProxyUseFdpass, which is not supported', fix);
  }
  if (command === undefined && config.get('bindinterface') !== undefined) {
    throw configError(name, 'has BindInterface, which is not supported', 'Use BindAddress.');
  }
  return {
    proxyCommand: command && config.expand(command),
    localAddress: config.get('bindaddress'),
    family: FAMILIES[config.get('addressfamily') ?? ''],
  };
}

function jumpsOf(config: SshConfig, name: string): SshAddress[] {
  return (config.get('proxyjump')?.split(',') ?? []).map((text) => {
    const address = parseSshAddress(config.expand(text));
    if (!address) {
      throw configError(name, `has the jump host "${text}"`, 'Write it as [user@]host[:port].');
    }
    return address;
  });
}

/** In the order in which they are logged in to. The last is the target. */
export async function findRoute(target: SshTarget): Promise<Hop[]> {
  const route: Hop[] = [];
  // As in ssh, only the first host of a list is reached in the way that its own config says.
  const waiting: SshAddress[] = [target];
  for (let address; (address = waiting.pop());) {
    if (route.length > MAX_JUMP_HOSTS) {
      const problem = `leads through more than ${MAX_JUMP_HOSTS} jump hosts`;
      throw configError(target.host, problem, 'See that no ProxyJump leads back to itself.');
    }
    const config = await SshConfig.read(address, target.configPath);
    const hop = hopOf(config, target, route.length > 0);
    if (waiting.length === 0) {
      waiting.push(...jumpsOf(config, address.host));
    }
    route.unshift(waiting.length > 0 ? hop : { ...hop, ...transportOf(config, address.host) });
  }
  return route;
}

import ssh2, { type AnyAuthMethod, type ParsedKey } from 'ssh2';
import { messageOf } from '#errors';
import { findUsersFiles, readSshFile } from './local-files.js';
import { SshError, type SshTarget } from './target.js';

const USUAL_KEYS = ['id_ed25519', 'id_ecdsa', 'id_rsa'];

export interface Credential {
  /** For messages. */
  readonly description: string;
  readonly method: AnyAuthMethod;
}

/** Decrypting a key holds up the whole server for about a second, so it is done once for a text. */
const parsedKeys = new WeakMap<SshTarget, Map<string, ParsedKey | Error>>();

function parseOnce(text: string, target: SshTarget): ParsedKey | Error {
  const parsed = parsedKeys.get(target) ?? new Map<string, ParsedKey | Error>();
  const key = parsed.get(text) ?? ssh2.utils.parseKey(text, target.passphrase);
  parsedKeys.set(target, parsed.set(text, key));
  return key;
}

function adviceFor(failure: string): string {
  if (/passphrase/i.test(failure)) {
    return 'Give its passphrase in CALLBOX_SSH_PASSPHRASE or sshPassphrase, or add it to ssh-agent.';
  }
  return failure.includes('format')
    ? 'It must be in OpenSSH\'s format, which "ssh-keygen -p -f FILE" converts to.'
    : 'Check CALLBOX_SSH_KEY, or sshKey in the config file.';
}

async function loadKey(path: string, target: SshTarget): Promise<Credential | SshError> {
  try {
    const key = parseOnce(await readSshFile(path), target);
    if (key instanceof Error) {
      throw key;
    }
    if (!key.isPrivateKey()) {
      throw new Error('it is a public key, and the private one is needed');
    }
    return {
      description: `the key ${path}`,
      method: { type: 'publickey', username: target.user, key },
    };
  } catch (error) {
    const reason = messageOf(error);
    return new SshError('login', `The key ${path} cannot be used: ${reason}.`, adviceFor(reason));
  }
}

/**
 * What to log in with, in order: the key that was named, or else the usual ones, and then the agent.
 * A key that cannot be used is no failure until the rest are refused, as the agent may hold it.
 */
export async function loadCredentials(target: SshTarget): Promise<(Credential | SshError)[]> {
  const { keyPath, agentSocket, user } = target;
  const paths = keyPath === undefined ? findUsersFiles(...USUAL_KEYS) : [keyPath];
  const credentials = await Promise.all(paths.map((path) => loadKey(path, target)));

  if (agentSocket !== undefined) {
    credentials.push({
      description: `the keys of the agent at ${agentSocket}`,
      method: { type: 'agent', username: user, agent: agentSocket },
    });
  }
  return credentials;
}

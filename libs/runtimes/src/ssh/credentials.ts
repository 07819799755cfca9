import ssh2, { type AnyAuthMethod, type IdentityCallback, type ParsedKey } from 'ssh2';
import { messageOf } from '#errors';
import { readSshFile } from './local-files.js';
import { type Hop, SshError } from './target.js';

export interface Credential {
  /** For messages. */
  readonly description: string;
  readonly method: AnyAuthMethod;
}

/** Decrypting a key holds up the whole server for about a second, so it is done once for a text. */
const parsedKeys = new Map<string, ParsedKey | Error>();

function parseOnce(text: string, passphrase: string | undefined): ParsedKey | Error {
  const id = JSON.stringify([text, passphrase]);
  const key = parsedKeys.get(id) ?? ssh2.utils.parseKey(text, passphrase);
  parsedKeys.set(id, key);
  return key;
}

/** A public key's file has the key as base64. A private one has it inside its own, even if encrypted. */
function holdsKey(text: string, key: ParsedKey): boolean {
  const blob = key.getPublicSSH();
  const body = Buffer.from(text.replace(/-----.*-----/g, ''), 'base64');
  return text.includes(blob.toString('base64')) || body.includes(blob);
}

/** Offers first, or only, the keys that are in the given files, since sshd allows only a few tries. */
class SelectiveAgent extends ssh2.OpenSSHAgent {
  constructor(
    socketPath: string,
    private readonly keyTexts: readonly string[],
    private readonly identitiesOnly: boolean,
  ) {
    super(socketPath);
  }

  override getIdentities(done: IdentityCallback<ParsedKey>): void {
    super.getIdentities((error, keys = []) => {
      const all = keys as ParsedKey[];
      const named = all.filter((key) => this.keyTexts.some((text) => holdsKey(text, key)));
      done(error, this.identitiesOnly ? named : [...new Set([...named, ...all])]);
    });
  }
}

function adviceFor(failure: string): string {
  if (/passphrase/i.test(failure)) {
    return 'Give its passphrase in CALLBOX_SSH_PASSPHRASE or sshPassphrase, or add it to ssh-agent.';
  }
  return failure.includes('format')
    ? 'It must be in OpenSSH\'s format, which "ssh-keygen -p -f FILE" converts to.'
    : 'Check CALLBOX_SSH_KEY, sshKey or IdentityFile.';
}

async function loadKey(path: string, hop: Hop): Promise<Credential | SshError> {
  try {
    const key = parseOnce(await readSshFile(path), hop.passphrase);
    if (key instanceof Error) {
      throw key;
    }
    if (!key.isPrivateKey()) {
      throw new Error('it is a public key, and the private one is needed');
    }
    return {
      description: `the key ${path}`,
      method: { type: 'publickey', username: hop.user, key },
    };
  } catch (error) {
    const reason = messageOf(error);
    return new SshError('login', `The key ${path} cannot be used: ${reason}.`, adviceFor(reason));
  }
}

/**
 * What to log in with, in order: the key files, and then the agent. A key that cannot be used is no
 * failure until the rest are refused, as the agent may hold it.
 */
export async function loadCredentials(hop: Hop): Promise<(Credential | SshError)[]> {
  const { keyPaths, agentSocket, identitiesOnly, user } = hop;
  const credentials = await Promise.all(keyPaths.map((path) => loadKey(path, hop)));

  if (agentSocket !== undefined) {
    const keyTexts = await Promise.all(
      keyPaths
        .flatMap((path) => [path, `${path}.pub`])
        .map((path) => readSshFile(path).catch(() => '')),
    );
    const agent = new SelectiveAgent(agentSocket, keyTexts, identitiesOnly);
    credentials.push({
      description: `the keys of the agent at ${agentSocket}${identitiesOnly ? ' that IdentitiesOnly allows' : ''}`,
      method: { type: 'agent', username: user, agent },
    });
  }
  return credentials;
}

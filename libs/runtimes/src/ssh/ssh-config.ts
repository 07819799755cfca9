// What OpenSSH's config files say about a host. "ssh -G" reads them, with every Include, Match and
// pattern, and prints the outcome without connecting.
import { execFile } from 'node:child_process';
import { homedir, hostname, userInfo } from 'node:os';
import { promisify } from 'node:util';
import { messageOf } from '#errors';
import { findUsersFiles } from './local-files.js';
import { DEFAULT_SSH_PORT, type SshAddress, SshError } from './target.js';

/** A "Match exec" runs a command, and CanonicalizeHostname asks DNS. */
const TIMEOUT_MS = 10_000;

/** Given as the first IdentityFile, so that ssh prints those of the file and not its own defaults. */
const PLACEHOLDER_KEY = '(placeholder)';

const IGNORE_IT = 'Or set CALLBOX_SSH_CONFIG or sshConfig to "none", to have no such file read.';

/** Node throws for a uid that has no account, as is common in a container. */
function findAccount(): { readonly username: string; readonly homedir: string } | undefined {
  try {
    return userInfo();
  } catch {
    return undefined;
  }
}

function expandTilde(path: string): string {
  return path.replace(/^~(?=\/)/, homedir);
}

export function configError(host: string, problem: string, fix: string): SshError {
  return new SshError(
    'ssh config',
    `The SSH config for "${host}" ${problem}.`,
    `${fix} ${IGNORE_IT}`,
  );
}

async function runSsh({ user, host, port }: SshAddress, configPath?: string): Promise<string> {
  const [usersFile] = findUsersFiles('config');
  // ssh finds the home in the account, where we and most programs go by HOME.
  const isHomeMoved = usersFile !== undefined && homedir() !== findAccount()?.homedir;
  const file = configPath ?? (isHomeMoved ? usersFile : undefined);
  const words = [
    ...['-G', '-T', '-o', `IdentityFile=${PLACEHOLDER_KEY}`],
    ...(file === undefined ? [] : ['-F', file]),
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...['--', host],
  ];

  try {
    const options = { timeout: TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
    return (await promisify(execFile)('ssh', words, options)).stdout;
  } catch (error) {
    const { code, killed, stderr } = error as { code?: unknown; killed?: boolean; stderr?: string };
    const isMissing = code === 'ENOENT';
    if ((configPath ?? usersFile) === undefined && (isMissing || !findAccount())) {
      return '';
    }
    if (isMissing) {
      const fix = "Install OpenSSH's client (Debian: openssh-client).";
      throw configError(host, 'cannot be read without the program ssh', fix);
    }
    const reason = killed
      ? `no answer in ${TIMEOUT_MS / 1000} seconds`
      : stderr || messageOf(error);
    const shown = reason.trim().replace(/\r?\n/g, '; ').replace(/\.$/, '');
    const fix = `Mend it, as UTF-8 with no byte-order mark, until "ssh -G ${host}" works.`;
    throw configError(host, `cannot be read: ${shown}`, fix);
  }
}

export class SshConfig {
  readonly user: string;
  readonly host: string;
  readonly port: number;

  private constructor(
    private readonly address: SshAddress,
    private readonly lines: readonly string[],
  ) {
    this.user = this.get('user') ?? address.user ?? findAccount()?.username ?? '';
    this.host = this.get('hostname') ?? address.host;
    this.port = Number(this.get('port') ?? address.port ?? DEFAULT_SSH_PORT);
  }

  static async read(address: SshAddress, configPath: string | undefined): Promise<SshConfig> {
    const output = configPath === 'none' ? '' : await runSsh(address, configPath);
    return new SshConfig(address, output.split('\n'));
  }

  /** `keyword` is in lower case. */
  get(keyword: string): string | undefined {
    return this.getAll(keyword)[0];
  }

  get identityFiles(): string[] {
    return this.getAll('identityfile')
      .filter((path) => path !== PLACEHOLDER_KEY && path !== 'none')
      .map((path) => this.expandPath(path));
  }

  /** Undefined if no file was read. ssh has expanded the tokens in these. */
  knownHostsFiles(whose: 'user' | 'global'): string[] | undefined {
    const usual = `${findAccount()?.homedir}/.ssh/`;
    // They are printed with no quotes, so a space ends one only where another path begins.
    return this.get(`${whose}knownhostsfile`)
      ?.split(/ (?=[/~])/)
      .filter((path) => path !== 'none')
      .map((path) =>
        expandTilde(path.startsWith(usual) ? `~/.ssh/${path.slice(usual.length)}` : path),
      );
  }

  /** For the keywords whose tokens ssh leaves until it connects. */
  expand(text: string): string {
    const { address, host, port, user } = this;
    const tokens: Readonly<Record<string, () => string | number | undefined>> = {
      '%': () => '%',
      d: homedir,
      h: () => host,
      i: () => process.getuid?.(),
      k: () => this.get('hostkeyalias') ?? address.host,
      L: () => hostname().split('.')[0],
      l: hostname,
      n: () => address.host,
      p: () => port,
      r: () => user,
      u: () => findAccount()?.username,
    };
    return text.replace(/%(.?)/g, (token, letter: string) =>
      this.expansionOf(token, tokens[letter]?.()),
    );
  }

  expandPath(path: string): string {
    return expandTilde(this.expand(path)).replace(/\$\{(\w+)\}/g, (token, name: string) =>
      this.expansionOf(token, process.env[name]),
    );
  }

  private expansionOf(token: string, value: string | number | undefined): string {
    if (value === undefined) {
      const fix = 'Write its value in its place.';
      throw configError(this.address.host, `has ${token}, which has no value here`, fix);
    }
    return String(value);
  }

  private getAll(keyword: string): string[] {
    return this.lines
      .filter((line) => line.startsWith(`${keyword} `))
      .map((line) => line.slice(keyword.length + 1));
  }
}

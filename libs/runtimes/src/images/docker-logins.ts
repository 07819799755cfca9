// The logins that "docker login" has stored. A daemon keeps none: each pull or build brings its own.
// They are read anew each time, since those of cloud registries expire within hours.
import { execFile } from 'node:child_process';
import { z } from 'zod';
import { messageOf } from '#errors';
import {
  type ClientConfig,
  type Environment,
  parseJson,
  readClientConfig,
} from '../docker/client-config.js';

/** The name under which Docker stores a login to Docker Hub. */
const DOCKER_HUB = 'https://index.docker.io/v1/';

const HELPER_TIMEOUT_MS = 30_000;

/** A credential helper fails with this when it has no login for a registry. */
const NO_LOGIN = 'credentials not found in native keychain';

/** As a helper's user name, this says that the secret is an identity token. */
const TOKEN_USER = '<token>';

const helperAnswer = z.object({ Username: z.string(), Secret: z.string() });

/** As the daemon takes it. */
export interface Login {
  readonly serveraddress: string;
  readonly username?: string | undefined;
  readonly password?: string | undefined;
  readonly identitytoken?: string | undefined;
  readonly registrytoken?: string | undefined;
}

/** By Docker's rule, a name's first part is a registry only if it looks like a host. */
export function registryOf(image: string): string {
  const host = /^([^/]*[.:A-Z][^/]*|localhost)\//.exec(image)?.[1] ?? 'docker.io';
  return ['docker.io', 'index.docker.io'].includes(host) ? DOCKER_HUB : host;
}

/** A login may be stored under a URL. */
function hostOf(address: string): string {
  return address.replace(/^https?:\/\//, '').replace(/\/.*/, '');
}

function loginInFile({ auths }: ClientConfig, serveraddress: string): Login | undefined {
  const entries = Object.entries(auths ?? {});
  const [, stored] =
    entries.find(([address]) => address === serveraddress) ??
    entries.find(([address]) => hostOf(address) === hostOf(serveraddress)) ??
    [];
  if (!stored || !Object.values(stored).some(Boolean)) {
    return undefined;
  }

  const { auth = '', ...login } = stored;
  const [, username = login.username, password = login.password] =
    /^([^:]*):(.*)$/s.exec(Buffer.from(auth, 'base64').toString()) ?? [];
  return { ...login, serveraddress, username, password };
}

/** A login that cannot be read is left out, with a warning, since a public image needs none. */
export class Logins {
  constructor(
    private readonly warn: (problem: string) => void,
    private readonly environment: Environment = process.env,
  ) {}

  find(registry: string): Promise<Login | undefined> {
    return this.orWarn(async () => {
      const config = readClientConfig(this.environment);
      const helper = config.credHelpers?.[registry] ?? config.credsStore;
      return helper ? this.loginInHelper(helper, registry) : loginInFile(config, registry);
    });
  }

  /** For a build, since only the daemon knows which images a Dockerfile will ask for. */
  async findAll(): Promise<Record<string, Login>> {
    const registries = await this.orWarn(() => this.listRegistries());
    const logins: Record<string, Login> = {};
    for (const registry of new Set(registries)) {
      const login = await this.find(registry);
      if (login) {
        logins[registry] = login;
      }
    }
    return logins;
  }

  private async listRegistries(): Promise<string[]> {
    const { auths, credHelpers, credsStore } = readClientConfig(this.environment);
    const listing = z.record(z.string(), z.unknown());
    const inStore = credsStore
      ? await this.orWarn(() => this.askHelper(credsStore, 'list', '', listing))
      : auths;
    return Object.keys({ ...inStore, ...credHelpers });
  }

  private async orWarn<T>(read: () => Promise<T>): Promise<T | undefined> {
    try {
      return await read();
    } catch (error) {
      this.warn(`Docker's stored login is not used: ${messageOf(error)}`);
      return undefined;
    }
  }

  private async loginInHelper(helper: string, serveraddress: string): Promise<Login | undefined> {
    const answer = await this.askHelper(helper, 'get', serveraddress, helperAnswer);
    if (!answer?.Secret) {
      return undefined;
    }
    return answer.Username === TOKEN_USER
      ? { serveraddress, identitytoken: answer.Secret }
      : { serveraddress, username: answer.Username, password: answer.Secret };
  }

  private async askHelper<T>(
    helper: string,
    action: 'get' | 'list',
    input: string,
    schema: z.ZodType<T>,
  ): Promise<T | undefined> {
    const program = `docker-credential-${helper}`;
    const options = { env: this.environment, timeout: HELPER_TIMEOUT_MS };
    const output = await new Promise<string | undefined>((resolve, reject) => {
      const child = execFile(program, [action], options, (error, stdout, stderr) => {
        if (!error || stdout.includes(NO_LOGIN)) {
          resolve(error ? undefined : stdout);
        } else if (error.code === 'ENOENT') {
          reject(new Error(`${program}, which config.json names, is not on the PATH.`));
        } else if (error.killed) {
          reject(new Error(`${program} gave no answer in ${HELPER_TIMEOUT_MS / 1000} seconds.`));
        } else {
          // Its complaint comes on either stream. Output that is JSON may hold a secret.
          const complaint = stdout.includes('{') ? stderr : stdout + stderr;
          reject(new Error(`${program} failed: ${complaint.trim()}`));
        }
      });
      child.stdin?.on('error', () => undefined).end(input);
    });
    return output === undefined ? undefined : parseJson(`The answer of ${program}`, output, schema);
  }
}

/**
 * What we keep on a host, in `uploads` under the login's data folder, which only it may enter.
 * Each upload is named after its hash and appears by a rename, so servers of any build can share a
 * login, and a cut link leaves nothing that looks whole.
 */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { unavailable } from '../errors.js';
import type { LauncherProcess } from '../native/launcher-process.js';
import { type Facts, FACTS_SCRIPT, parseFacts } from '../native/machine-checks.js';
import { EXEC_LAUNCHER } from '../native/systemd-scope.js';
import {
  type Architecture,
  architectureNamed,
  findProgram,
  type ProgramName,
} from '../programs.js';
import { quote } from '../shell.js';
import type { SshConnection } from './connection.js';
import { RemoteLinks } from './remote-links.js';
import { runScript, startScript } from './remote-script.js';

/** An upload is touched when it is used, and goes when it has not been for this long. */
const UNUSED_DAYS = 30;

/** The places to try. Those in temporary folders are for a home that is missing, or noexec. */
const USUAL_FOLDERS =
  '"${XDG_DATA_HOME:-$HOME/.local/share}/callbox" "/var/tmp/callbox-$(id -u)" "/tmp/callbox-$(id -u)"';

function surveyScript(folders: string): string {
  return `
    uname -s; uname -m; uname -r
    umask 077
    for folder in ${folders}; do
      uploads=$folder/uploads
      mkdir -p "$folder" 2>/dev/null && [ -O "$folder" ] || continue
      case $folder in /tmp/callbox-* | /var/tmp/callbox-*)
        [ ! -L "$folder" ] && chmod 700 "$folder" || continue
      esac
      mkdir -p "$uploads" 2>/dev/null && [ -O "$uploads" ] && chmod 700 "$uploads" || continue
      trial=$uploads/trial.$$.part
      echo 'exit 0' >"$trial" && chmod 700 "$trial" && "$trial" 2>/dev/null
      status=$?
      rm -f "$trial"
      [ $status = 0 ] || continue
      find "$uploads" -mindepth 1 -maxdepth 1 \\( -mtime +${UNUSED_DAYS} -o -name '*.part' -mtime +0 \\) \\
        -exec sh -c 'chmod -R u+rwX "$@"; rm -rf "$@"' sh {} + 2>/dev/null
      mkdir -p "$folder/links" 2>/dev/null && chmod 700 "$folder/links" &&
        find "$folder/links" -type s -mtime +0 -exec rm -f {} + 2>/dev/null
      cd "$folder" && pwd
      exit 0
    done
    echo None of these folders is its own, writable and free of noexec: ${folders}. Set sshDataDir. >&2
    exit 1`;
}

export class RemoteMachine {
  readonly links: RemoteLinks;

  private constructor(
    readonly connection: SshConnection,
    readonly architecture: Architecture,
    readonly kernel: string,
    /** The login's data folder. */
    readonly folder: string,
  ) {
    this.links = new RemoteLinks(connection, `${folder}/links`);
  }

  static async survey(connection: SshConnection): Promise<RemoteMachine> {
    const { dataDir } = connection.target;
    const script = surveyScript(dataDir === undefined ? USUAL_FOLDERS : quote(dataDir));
    const output = await runScript(connection, 'prepare a folder', script);

    const [system, processor = '', kernel = '', folder = ''] = output.split('\n');
    const architecture = architectureNamed(processor);
    if (system !== 'Linux' || architecture === undefined) {
      throw unavailable(
        `The host runs ${system} on ${processor}. A host needs Linux, on x86_64 or arm64.`,
      );
    }
    return new RemoteMachine(connection, architecture, kernel, folder);
  }

  async readFacts(): Promise<Facts> {
    return parseFacts(await runScript(this.connection, 'read settings', FACTS_SCRIPT));
  }

  uploadPath(name: string): string {
    return `${this.folder}/uploads/${name}`;
  }

  /** Makes sure that the host has the program, and gives its path there. */
  async install(name: ProgramName, localPath?: string): Promise<string> {
    const content = await readFile(findProgram(name, this.architecture, localPath));
    const hash = createHash('sha256').update(content).digest('hex');
    const path = this.uploadPath(`${name}-${hash.slice(0, 32)}`);
    const preamble = `
      path=${quote(path)}
      is_whole() {
        if command -v sha256sum >/dev/null; then [ "$(sha256sum <"$1")" = '${hash}  -' ]
        else [ $(wc -c <"$1") = ${content.length} ]; fi
      }`;

    const look = `${preamble}
      if [ -x "$path" ] && is_whole "$path"; then touch "$path"; echo present; fi`;
    if (!(await runScript(this.connection, `look for the ${name}`, look))) {
      const upload = `${preamble}
        part=$path.$$.part
        cat >"$part" && is_whole "$part" && chmod 755 "$part" && mv -f "$part" "$path" && exit
        rm -f "$part"
        exit 1`;
      const input = Readable.from([content]);
      await runScript(this.connection, `upload the ${name}`, upload, { input });
    }
    return path;
  }

  spawnLauncher(path: string, args: readonly string[]): LauncherProcess {
    const command = [path, ...args].map(quote).join(' ');
    const { stream, exited } = startScript(
      this.connection,
      `cd /; set -- ${command}\n${EXEC_LAUNCHER}`,
    );
    return {
      input: stream,
      output: stream,
      exited,
      heartbeatTimeoutMs: this.connection.remoteTimeoutMs,
      // sshd passes no signal to root's commands. This ends its input and breaks its output.
      kill: () => stream.destroy(),
    };
  }
}

// Unpacks a newer Docker and Podman into .cache/engines. Nothing is installed on the machine.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

const FOLDER = resolve('.cache/engines');

/** From Debian's sid, through the machine's own mirror and an apt state that is thrown away. */
const FETCH_DOCKER = `
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -1)
  mkdir -p apt/lists/partial apt/none; cd apt; : >status
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror sid main" >sources.list
  set -- -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts="$PWD/none" \\
    -o Dir::State::Lists="$PWD/lists" -o Dir::State::Status="$PWD/status" -o Dir::Cache="$PWD" \\
    -o APT::Sandbox::User=root
  apt-get "$@" update
  apt-get "$@" download docker.io containerd rootlesskit
  for package in *.deb; do dpkg-deb --extract "$package" ../docker; done
  cd ..; rm -r apt`;

/** Docker uses the runc that comes with this, since sid's needs sid's C library. */
const FETCH_PODMAN = 'micromamba create -q -y -p "$PWD/podman" -c conda-forge "podman=5"';

/** Gives the folders of their programs. */
export function fetchEngines(): string[] {
  const mark = join(FOLDER, 'complete');
  if (!existsSync(mark)) {
    console.log('fetching Docker and Podman');
    rmSync(FOLDER, { recursive: true, force: true });
    mkdirSync(FOLDER, { recursive: true });
    const script = [FETCH_DOCKER, FETCH_PODMAN, ': >complete'].join('\n');
    execFileSync('sh', ['-ec', script], { cwd: FOLDER, stdio: 'inherit' });
  }
  return ['docker/usr/sbin', 'docker/usr/bin', 'podman/bin'].map((path) => join(FOLDER, path));
}

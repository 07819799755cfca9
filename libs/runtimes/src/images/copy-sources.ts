// The files that a COPY takes from the Dockerfile's folder, for a build without Docker.
import {
  createReadStream,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
} from 'node:fs';
import { basename, join, posix, relative } from 'node:path';
import dockerignore from '@balena/dockerignore';
import picomatch from 'picomatch';
import { type Piece, writeTar } from '#tar';

export interface Sources {
  /** By the path that it gets below the destination, the real path of each file and folder. */
  readonly files: ReadonlyMap<string, string>;
  /** If it is just one file, which the destination may then rename: its name. */
  readonly single: string | undefined;
}

export class BuildFolder {
  private readonly root: string;
  private readonly rules = dockerignore.default({ ignorecase: false });
  /** A rule with "!" may bring back what is in a folder that is left out. */
  private readonly hasExceptions: boolean;

  constructor(folder: string) {
    this.root = realpathSync(folder);
    const path = join(folder, '.dockerignore');
    const text = existsSync(path) ? new TextDecoder().decode(readFileSync(path)) : '';
    this.rules.add(text.split(/\r\n?|\n/));
    this.hasExceptions = /^\s*!/m.test(text);
  }

  /** As in Docker, a folder stands for what it holds. Throws the reason for a pattern that finds nothing. */
  find(patterns: readonly string[]): Sources {
    const files = new Map<string, string>();
    let hasFolder = false;
    for (const pattern of patterns) {
      const matches = this.expand(pattern).map((path) => {
        const real = this.follow(path);
        const isFolder = lstatSync(real).isDirectory();
        const found: [string, string][] = isFolder ? [...this.walk(real)] : [];
        const isKept = found.length > 0 || !(this.ignores(path) || this.ignores(real));
        hasFolder ||= isFolder && isKept;
        return isKept && (isFolder ? found : [[basename(path), real] as const]);
      });
      if (!matches.some(Boolean)) {
        throw new Error(
          `${JSON.stringify(pattern)} is not in the Dockerfile's folder, or .dockerignore leaves it out`,
        );
      }
      matches.flatMap((each) => each || []).forEach(([name, real]) => files.set(name, real));
    }
    return { files, single: !hasFolder && files.size === 1 ? [...files.keys()][0] : undefined };
  }

  private ignores(path: string): boolean {
    return path !== this.root && this.rules.ignores(relative(this.root, path));
  }

  private expand(pattern: string): string[] {
    const namesIn = (folder: string): string[] =>
      existsSync(`${folder}/`) ? readdirSync(folder).sort() : [];
    const options = { dot: true, nobrace: true, noextglob: true, nonegate: true };
    return posix
      .normalize(`./${pattern}`)
      .split('/')
      .reduce(
        (folders, part) =>
          folders.flatMap((folder) => {
            const names = /[*?[]/.test(part)
              ? namesIn(folder).filter((name) => picomatch.isMatch(name, part, options))
              : [part];
            return names.map((name) => join(folder, name)).filter((path) => existsSync(path));
          }),
        [this.root],
      );
  }

  private follow(path: string): string {
    const real = realpathSync(path);
    if (/^\.\.(\/|$)/.test(relative(this.root, real))) {
      throw new Error(`${relative(this.root, path)} leads outside the Dockerfile's folder`);
    }
    return real;
  }

  /** Links in a folder are copied as links. */
  private *walk(folder: string, prefix = ''): Generator<[string, string]> {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const isIgnored = this.ignores(path);
      const isEntered = entry.isDirectory() && (!isIgnored || this.hasExceptions);
      const below = isEntered ? [...this.walk(path, `${prefix}${entry.name}/`)] : [];
      const isCopied = entry.isDirectory() || entry.isFile() || entry.isSymbolicLink();
      if (isCopied && (!isIgnored || below.length > 0)) {
        yield [prefix + entry.name, path];
        yield* below;
      }
    }
  }
}

async function* piecesOf({ files }: Sources): AsyncGenerator<Piece> {
  for (const [name, real] of files) {
    const status = lstatSync(real);
    const kind = status.isDirectory() ? 'DIRECTORY' : status.isSymbolicLink() ? 'SYMLINK' : 'FILE';
    const size = kind === 'FILE' ? status.size : 0;
    yield {
      item: {
        kind,
        path: Buffer.from(name).toString('latin1'),
        mode: status.mode & 0o7777,
        uid: 0,
        gid: 0,
        mtime: { sec: Math.floor(status.mtimeMs / 1000), nsec: 0 },
        size,
        target: kind === 'SYMLINK' ? readlinkSync(real, 'latin1') : '',
      },
    };
    for await (const bytes of size > 0 ? createReadStream(real, { end: size - 1 }) : []) {
      yield { bytes: bytes as Buffer };
    }
  }
}

/** Everything in it is root's. */
export function tarOf(sources: Sources): AsyncIterable<Buffer> {
  return writeTar(piecesOf(sources), 'pax');
}

// The table of students' links. The server keeps only the hashes of their tokens, so this file is the only
// copy: writing it again carries over every link in it that still works.
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { badInput, messageOf } from '#errors';
import { csvLine, readTableFile } from '#grading';
import { endpointOf } from '../remote-server.js';
import type { PublishedStudent } from './publication.js';

const HEADER = ['id', 'name', 'email', 'link', 'status'];
const TOKEN = /cbxs_[0-9a-f]{48}/g;

export function defaultLinksPath(name: string): string {
  const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return `${[...words.join('-')].slice(0, 50).join('') || 'assignment'}-links.csv`;
}

export class LinksFile {
  /** By their hashes. */
  private readonly tokens = new Map<string | null, string>();

  /** Throws now if the file could not be written later, or if writing it would lose something. */
  constructor(
    readonly path: string,
    private readonly server: string,
    students: readonly PublishedStudent[],
  ) {
    try {
      accessSync(dirname(path), constants.W_OK);
    } catch (error) {
      throw badInput(`${path} cannot be written: ${messageOf(error)}`);
    }
    if (!existsSync(path)) {
      return;
    }

    // Tokens are ASCII, so dropping NULs finds them however a spreadsheet has saved the file, UTF-16 included.
    const text = readTableFile(path).data.toString('latin1').replaceAll('\0', '');
    this.add(text.match(TOKEN) ?? []);
    const isOurs =
      this.tokens.size > 0
        ? students.some(({ tokenHash }) => this.tokens.has(tokenHash))
        : new RegExp(`^\\W*(${HEADER.join('\\W+')}|$)`).test(text);
    if (!isOurs) {
      throw badInput(
        `${path} is already there, and has no working link of this assignment, so nothing was changed. Move it away, or name another file with --links.`,
      );
    }
  }

  add(tokens: readonly string[]): void {
    tokens.forEach((token) =>
      this.tokens.set(createHash('sha256').update(token).digest('hex'), token),
    );
  }

  /** Gives the students whose links work, but are not in this file. */
  write(students: readonly PublishedStudent[]): PublishedStudent[] {
    const page = new URL('submit', endpointOf(this.server)).href;
    const absent = students.filter(
      ({ link, tokenHash }) => link === 'ACTIVE' && !this.tokens.has(tokenHash),
    );
    const rows = students.map((student) => {
      const { id, name, email, link, tokenHash } = student;
      const token = this.tokens.get(tokenHash);
      const status = absent.includes(student) ? 'issued elsewhere' : link.toLowerCase();
      return [id, name, email, token ? `${page}#${token}` : '', status];
    });

    // Without the byte order mark, Excel takes the file for the locale's code page.
    const text = `\ufeff${[HEADER, ...rows].map((row) => csvLine(row)).join('')}`;
    const temporary = `${this.path}.${process.pid}`;
    writeFileSync(temporary, text, { mode: 0o600 });
    renameSync(temporary, this.path);
    return absent;
  }
}

// Builds the notes and error messages that quote students' file names.

const MAX_QUOTED = 160;
const MAX_NAMED = 8;

/** Why something that was handed in cannot be read, as a clause: "it is encrypted". */
export class Unreadable extends Error {
  constructor(
    readonly reason: string,
    readonly subject = 'The submission',
  ) {
    super(`${subject} cannot be read: ${reason}.`);
  }
}

export function damaged(cause: unknown): Unreadable {
  // zlib's errors come from another realm under a test runner, so this cannot use instanceof.
  const detail = typeof cause === 'string' ? cause : (cause as Error).message;
  return new Unreadable(`it is damaged or cut short (${detail.replace(/\.$/, '')})`);
}

export function quote(name: string): string {
  return JSON.stringify(name.length > MAX_QUOTED ? `${name.slice(0, MAX_QUOTED)}...` : name);
}

export function listOf(names: Iterable<string>): string {
  const all = [...new Set(names)];
  const named = all.slice(0, MAX_NAMED).map(quote);
  const more = all.length > MAX_NAMED ? [`${all.length - MAX_NAMED} more`] : [];
  return new Intl.ListFormat('en-GB').format([...named, ...more]);
}

/** Notes on what was adjusted. Files that had the same done to them share a sentence. */
export class Notes {
  private readonly sentences = new Map<string, string[]>();

  add(sentence: string): void {
    this.sentences.set(sentence, []);
  }

  /** `action` starts a sentence that a list of names completes, as in "Unpacked". */
  addFile(action: string, path: string): void {
    const paths = this.sentences.get(action) ?? [];
    paths.push(path);
    this.sentences.set(action, paths);
  }

  list(): string[] {
    return [...this.sentences].map(([start, paths]) =>
      paths.length === 0 ? start : `${start} ${listOf(paths)}.`,
    );
  }
}

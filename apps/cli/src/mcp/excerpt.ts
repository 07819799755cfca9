// Text cut to what a model can read.

/** Of each part of an answer, such as one stream or a trace. */
export const PART_CHARACTERS = 12_000;

/** A cut moves this far to fall between lines. */
const LINE_SEARCH = 200;

/** A cut may split a surrogate pair, which some clients cannot encode. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, '\ufffd');
}

/** Keeps the start and the end of a text of any length: errors tend to be at one or the other. */
export class Excerpt {
  private readonly half: number;
  private head = '';
  private tail = '';
  private length = 0;

  constructor(characters = PART_CHARACTERS) {
    this.half = characters / 2;
  }

  add(text: string): void {
    const room = this.half - this.head.length;
    this.head += text.slice(0, room);
    this.tail = (this.tail + text.slice(room)).slice(-this.half);
    this.length += text.length;
  }

  /** `advice` says how to see what was cut. */
  show(advice = ''): string {
    if (this.length <= 2 * this.half) {
      return this.head + this.tail;
    }
    const [headEnd, tailStart] = [this.head.lastIndexOf('\n'), this.tail.indexOf('\n')];
    const head =
      headEnd >= Math.max(this.half - LINE_SEARCH, 0) ? this.head.slice(0, headEnd) : this.head;
    const tail = tailStart < LINE_SEARCH ? this.tail.slice(tailStart + 1) : this.tail;
    const note = `${this.length - head.length - tail.length} characters are cut here. ${advice}`;
    return wellFormed(`${head}\n[${note.trim()}]\n${tail}`);
  }
}

export function excerptOf(text: string, characters?: number, advice?: string): string {
  const excerpt = new Excerpt(characters);
  excerpt.add(text);
  return excerpt.show(advice);
}

/** Nothing, if it has no text. */
export function section(title: string, text: string): string[] {
  return text === '' ? [] : [`--- ${title} ---\n${text.replace(/\n$/, '')}`];
}

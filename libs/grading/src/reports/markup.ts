// A template tag for HTML and XML, in which whatever is put in stays text unless the tag made it.

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** What XML forbids, what drives a terminal, and what would reorder the text that follows it. */
const UNSAFE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Bidi_Control}\ufffe\uffff]/gu;

export function escapeOf(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  if (character === '\r') {
    return '\\r';
  }
  return code < 0x80 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u{${code.toString(16)}}`;
}

export function printable(text: string): string {
  return text.replace(UNSAFE, escapeOf);
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) {
    return content.source;
  }
  if (typeof content === 'object') {
    return content.map(sourceOf).join('');
  }
  return content === false || content === undefined
    ? ''
    : printable(String(content)).replace(/[&<>"']/g, (special) => ENTITIES[special] ?? special);
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + sourceOf(contents[index])).join(''));
}

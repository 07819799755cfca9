export function count(amount: number | string, noun: string): string {
  const ending = noun.endsWith('s') ? 'es' : 's';
  return `${amount} ${noun}${amount === 1 ? '' : ending}`;
}

export function showSize(bytes: number | string): string {
  const size = Number(bytes);
  const power = Math.min(Math.floor(Math.log2(Math.max(size, 1)) / 10), 4);
  return power === 0 ? `${size} B` : `${(size / 1024 ** power).toFixed(1)} ${' KMGT'[power]}iB`;
}

export function showTimeLeft(expiresAt: string): string {
  const seconds = Math.max(0, Math.round((Date.parse(expiresAt) - Date.now()) / 1000));
  if (seconds < 90) {
    return `${seconds} s left`;
  }
  if (seconds < 5400) {
    return `${Math.round(seconds / 60)} min left`;
  }
  const hours = Math.round(seconds / 3600);
  return hours < 48 ? `${hours} h left` : `${Math.round(hours / 24)} days left`;
}

/** A name with its control and direction characters spelled out, so that it cannot pass for another. */
export function visible(name: string): string {
  return name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code.padStart(4, '0')}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** Words, as a shell would part them. Quotes keep spaces in one. */
export function wordsOf(line: string): string[] {
  return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
}

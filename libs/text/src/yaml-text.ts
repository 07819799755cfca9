/** A YAML file starts with a byte-order mark or with ASCII, so two bytes tell its encoding. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) {
    return 'utf-16le';
  }
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

/** With plain newlines. Undefined if it is neither UTF-8 nor UTF-16. */
export function decodeYaml(bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true })
      .decode(bytes)
      .replace(/\r\n?/g, '\n');
  } catch {
    return undefined;
  }
}

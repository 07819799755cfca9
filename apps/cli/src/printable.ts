/** Names and messages come from students and sandboxes, and must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{C}\n]/gu, '\ufffd');
}

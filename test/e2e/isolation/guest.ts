import { readFileSync } from 'node:fs';
import { outputOf, program, sandbox } from '../support/index.js';

/** A sandbox whose user is root, with guest.c in it. It is set-user-ID, for what that may regain. */
export function rootSandbox(input = {}) {
  const source = readFileSync(new URL('guest.c', import.meta.url), 'utf8');
  return sandbox({ uid: 0, gid: 0, files: [program('guest', source, '4755')], ...input });
}

/** The kernel's answer to each thing that the guest tried. */
export async function attempt(box, ...words) {
  const output = await outputOf(box, { argv: ['./guest', ...words.map(String)] });
  return Object.fromEntries(output.match(/.+/g).map((line) => line.split(' ')));
}

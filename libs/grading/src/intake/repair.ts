// Undoes what another system did to a file, and clears away what an earlier build left.
import type { PlainFile, FileRequirements } from '../submission.js';
import type { Layout } from './arrange.js';
import { wantedPaths } from './collect.js';
import { describeForeign, isCompiled, SIGNATURE_BYTES } from './formats.js';
import {
  extensionOf,
  folderOf,
  isCompiledSource,
  isMakefile,
  isScript,
  isShellScript,
  isSource,
  nameOf,
  stemOf,
} from './names.js';
import { textOf } from './text.js';
import { type Notes, quote, Unreadable } from './wording.js';

const BUILD_PRODUCT = /\.(o|gch|pch|gcda|gcno|exe)$|(^|\/)(CMakeCache\.txt$|CMakeFiles\/)/i;

/** make goes by times, and every file in a sandbox is equally new: it would trust an old binary. */
export function removeBuildProducts(layout: Layout, wanted: FileRequirements, notes: Notes): void {
  const kept = new Set(wantedPaths(wanted));
  const programs = new Set(
    layout
      .paths()
      .filter(isCompiledSource)
      .map((path) => folderOf(path) + stemOf(nameOf(path))),
  );

  for (const [path, { data }] of layout.files) {
    const isDependencyList =
      extensionOf(path) === '.d' && /^\S+:/.test(data.toString('latin1', 0, SIGNATURE_BYTES));
    const isProduct =
      isCompiled(data) || BUILD_PRODUCT.test(path) || programs.has(path) || isDependencyList;
    if (isProduct && !kept.has(path)) {
      layout.files.delete(path);
      notes.addFile('Left out what an earlier build made:', path);
    }
  }
}

/** Says what a required source really is, where the compiler would print pages of errors. */
export function checkRequired(goal: string, { path, data }: PlainFile, notes: Notes): void {
  const foreign = isSource(goal) ? describeForeign(data) : undefined;
  if (foreign) {
    throw new Unreadable(`it is ${foreign}, and has to be saved as plain text`, quote(path));
  }
  if (data.length === 0 && isSource(goal)) {
    notes.addFile('There is nothing in', path);
  }
}

export function repair(file: PlainFile, notes: Notes): PlainFile & { mode: number } {
  const { path } = file;
  const hasInterpreter = textOf(file.data.subarray(0, SIGNATURE_BYTES)).text.startsWith('#!');
  const isCode = isSource(path) || (hasInterpreter && !/\.(txt|in|out|err|dat)$/i.test(path));

  // A compiler takes any line ends, but make and the shell take a carriage return for a letter.
  const needsLineFeeds = hasInterpreter || isMakefile(path) || isScript(path);
  const data = isCode ? repairText(file, needsLineFeeds, notes) : file.data;

  const isProgram =
    (isCode && hasInterpreter) ||
    isShellScript(path) ||
    (isCompiled(data) && !/\.(o|a|class)$/.test(path));
  const wasExecutable = ((file.mode ?? 0) & 0o111) !== 0;
  if (isProgram && !wasExecutable) {
    notes.addFile('Set the execute bit of', path);
  }
  return { path, data, mode: isProgram || wasExecutable ? 0o755 : 0o644 };
}

function repairText({ path, data }: PlainFile, needsLineFeeds: boolean, notes: Notes): Buffer {
  const { text, action } = textOf(data);
  if (text.includes('\0')) {
    // It is not text after all, or is a script with a payload.
    return data;
  }
  if (action) {
    notes.addFile(action, path);
  }

  const fixed = needsLineFeeds
    ? text.replace(text.includes('\n') ? /\r\r?\n/g : /\r/g, '\n')
    : text;
  if (fixed !== text) {
    notes.addFile('Changed the line ends from CRLF or CR to LF in', path);
  }
  return action || fixed !== text ? Buffer.from(fixed, 'latin1') : data;
}

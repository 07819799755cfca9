import { createHash } from 'node:crypto';

const PLAIN = /^[a-z0-9][a-z0-9_-]{0,79}$/;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|(com|lpt)\d)$/;

/**
 * A name for a student's files that is safe on every file system, those that ignore case included.
 * It depends on the id alone, so no run gives one student the name that another had.
 */
export function fileNameOf(id: string): string {
  if (PLAIN.test(id) && !WINDOWS_DEVICE.test(id)) {
    return id;
  }

  const words = id.normalize('NFC').match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['student'];
  const legible = Array.from(words.join('_')).slice(0, 40).join('');
  // UTF-8 would make every lone surrogate the same. No plain name has a "~".
  return `${legible}~${createHash('sha256').update(id, 'utf16le').digest('hex').slice(0, 12)}`;
}

import { sandbox } from './box.js';

export const ANONYMOUS = ['MAP_PRIVATE', 'MAP_ANONYMOUS'];

/** A whole number of pages, whatever their size. */
export const PAGES = 65536;

/** "m" is mapped, and what follows it is not. */
export async function withMemory() {
  const box = await sandbox();
  const { ret } = await box.mmap({ length: 3 * PAGES, flags: ANONYMOUS, as: 'm' });
  await box.munmap({ address: 'm', offset: 2 * PAGES, length: PAGES });
  return { box, start: ret };
}

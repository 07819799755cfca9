import { OFFERED, shapeOf } from './catalog.js';
import type { CallSpec } from './types.js';

/** What students ask for in words that a call's summary does not use, and the calls that they mean. */
export const TOPICS: Readonly<Record<string, string>> = {
  'signal handler catch handle ignore install': 'sigaction',
  'signal send stop terminate kill process': 'kill sigqueue',
  'signal block mask unblock': 'sigprocmask sigpending sigsuspend',
  'file create new make touch': 'open creat',
  'file delete remove erase rm': 'unlink',
  'folder directory delete remove erase rm': 'rmdir',
  'folder directory create new make': 'mkdir',
  'folder directory list read entries ls opendir readdir': 'getdents',
  'folder directory change cd': 'chdir',
  'file folder directory move mv': 'rename',
  'file record byte range region advisory lock unlock': 'fcntl flock',
  'file size information info metadata attribute': 'stat fstat',
  'file permission change': 'chmod umask access',
  'file seek position offset rewind': 'lseek',
  'redirect redirection stdin stdout stderr descriptor copy': 'dup2 dup',
  'process child create new make start': 'fork createProcess',
  'program run execute exec launch start': 'execvp execve',
  'process child zombie reap wait': 'waitpid',
  'process exit quit end': '_exit',
  'thread pthread mutex condition variable sem_wait sem_post': 'futex',
  'sleep usleep delay': 'nanosleep',
  'print output printf': 'write',
  'named pipe create make': 'pipe mkfifo',
  'symbolic soft link create make': 'symlink',
  'memory allocate malloc heap': 'mmap brk',
  'memory shared': 'mmap shmget shm_open',
  'nonblocking non-blocking': 'fcntl',
};

const FILLERS = new Set('a an the to of for in on my how do i call'.split(' '));

/** Enough of a word that "handlers", "deleting" and "created" match what they come from. */
function stemOf(word: string): string {
  return word
    .replace(/(?<=\w{3})(ing|ed|es|e|(?<!s)s)$/, '')
    .replace(/(?<=\w{3})ie?$|(?<=\w{3})y$/, '');
}

/** The best matches first. Last come the calls that only take a constant of that name. */
export function searchCalls(text: string): CallSpec[] {
  const wanted = text
    .trim()
    .toLowerCase()
    .replace(/\(\d?\)?$/, '');
  const stems = wanted
    .split(/\s+/)
    .filter((word, _, all) => all.length === 1 || !FILLERS.has(word))
    .map(stemOf);
  const has = (where: string): boolean => stems.every((stem) => where.toLowerCase().includes(stem));
  const those = (test: (call: CallSpec) => boolean): CallSpec[] => OFFERED.filter(test);

  const takers = those(({ inputs }) =>
    has(inputs.flatMap((input) => Object.keys(shapeOf(input).values ?? {})).join()),
  );
  const meant = Object.entries(TOPICS)
    .filter(([words]) => stems.every((stem) => ` ${words}`.includes(` ${stem}`)))
    .flatMap(([, names]) => names.split(' '))
    .flatMap((name) => those((call) => call.name === name));

  return [
    ...new Set([
      ...those(({ name }) => name.toLowerCase() === wanted),
      ...those(({ name }) => name.toLowerCase().startsWith(wanted)),
      ...meant,
      // Such a word is a constant, which a summary may only mention.
      ...(wanted.includes('_') ? takers : []),
      // So "lock" finds flock and fcntl before it finds the clocks.
      ...those(({ summary }) => ` ${summary.toLowerCase()}`.includes(` ${wanted}`)),
      ...those(({ name }) => has(name)),
      ...those(({ name, family, summary }) => has(`${name} ${family} ${summary}`)),
      ...takers,
    ]),
  ];
}

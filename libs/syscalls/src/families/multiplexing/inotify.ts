import type { Abi } from '../../abi/abi.js';
import { layout } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import { MAX_LIST_LENGTH } from '../../core/limits.js';
import type { PathIntent } from '../../core/param.js';
import { always, INT, LONG, maybe, objectType, STRING } from '../../core/types.js';
import type { View } from '../../core/view.js';
import { flagSet } from '../../kinds/enums.js';
import { path } from '../../kinds/path-params.js';
import { handle } from '../../kinds/scalars.js';
import { untilNul } from '../../kinds/structs.js';
import { descriptor, flags, value } from '../../kinds/value-params.js';

const HEADER = 'sys/inotify.h';
const EVENT = layout('struct inotify_event', HEADER, ['wd', 'mask', 'cookie', 'len', 'name']);

const initFlags = flagSet({
  name: 'InotifyInitFlag',
  description: 'Options of inotify_init1.',
  header: HEADER,
  values: {
    IN_NONBLOCK: 'Fail with EAGAIN instead of waiting.',
    IN_CLOEXEC: 'Close the descriptor at exec.',
  },
});

const inotifyFlags = flagSet({
  name: 'InotifyFlag',
  description: 'What a watch reports, and how it is set up.',
  header: HEADER,
  values: {
    IN_ACCESS: 'A file was read.',
    IN_MODIFY: 'A file was written or truncated.',
    IN_ATTRIB: 'Its mode, owner, times or link count changed.',
    IN_CLOSE_WRITE: 'It was closed, having been open for writing.',
    IN_CLOSE_NOWRITE: 'It was closed, not having been open for writing.',
    IN_OPEN: 'It was opened.',
    IN_MOVED_FROM: 'A name in the directory was renamed away.',
    IN_MOVED_TO: 'A name arrived in the directory by a rename.',
    IN_CREATE: 'A name was made in the directory.',
    IN_DELETE: 'A name was removed from the directory.',
    IN_DELETE_SELF: 'The watched file is gone.',
    IN_MOVE_SELF: 'The watched file was renamed.',
    IN_CLOSE: 'Both kinds of close.',
    IN_MOVE: 'Both halves of a rename.',
    IN_ALL_EVENTS: 'All of the above.',
    IN_UNMOUNT: 'Reported: its file system was unmounted.',
    IN_Q_OVERFLOW: 'Reported: events were lost.',
    IN_IGNORED: 'Reported: the watch has ended.',
    IN_ISDIR: 'Reported: the event is about a directory.',
    IN_ONLYDIR: 'Fail unless the path is a directory.',
    IN_DONT_FOLLOW: 'Watch a symbolic link itself.',
    IN_EXCL_UNLINK: 'Say no more of a file once it is unlinked from the directory.',
    IN_MASK_CREATE: 'Fail if the file is already watched.',
    IN_MASK_ADD: 'Add to the mask of an existing watch.',
    IN_ONESHOT: 'End the watch after one event.',
  },
});

export const inotifyEvent = objectType('InotifyEvent', 'One thing that happened to a file.', {
  watch: always(INT, 'What inotify_add_watch returned.'),
  mask: always(inotifyFlags.output, 'What happened.'),
  cookie: always(LONG, 'The same in both halves of a rename, and otherwise 0.'),
  name: maybe(STRING, 'The name in a watched directory. Null for the watched file itself.'),
  nameBase64: maybe(STRING, 'Its exact bytes.'),
});

/** Null unless the bytes are whole events. */
export function inotifyEventsIn(bytes: Buffer, abi: Abi): object[] | null {
  const nameOffset = abi.place(EVENT, 'name').offset;
  const events = [];

  for (let rest = bytes; rest.length > 0 && events.length < MAX_LIST_LENGTH;) {
    if (rest.length < nameOffset) {
      return null;
    }
    const end = nameOffset + Number(abi.read(rest, EVENT, 'len'));
    const mask = inotifyFlags.decode(abi.read(rest, EVENT, 'mask'), abi);
    if (end > rest.length || mask.length === 0) {
      return null;
    }

    const name = end > nameOffset ? untilNul(rest.subarray(nameOffset, end)) : undefined;
    events.push({
      watch: Number(abi.read(rest, EVENT, 'wd')),
      mask,
      cookie: abi.read(rest, EVENT, 'cookie'),
      name: name?.toString(),
      nameBase64: name?.toString('base64'),
    });
    rest = rest.subarray(end);
  }
  return events.length > 0 ? events : null;
}

function watchIntent({ register, abi }: View): PathIntent {
  return {
    follow: !inotifyFlags.has(register('mask'), 'IN_DONT_FOLLOW', abi),
    directory: inotifyFlags.has(register('mask'), 'IN_ONLYDIR', abi),
    access: 'r',
  };
}

const instance = descriptor('fd', 'open', 'A descriptor from inotify_init1.');

const init = defineCall({
  name: 'inotify_init1',
  summary: 'Makes a queue of file events. read takes them from it, as `decoded.inotifyEvents`.',
  params: [flags(initFlags, 'Options.')],
});

const addWatch = defineCall({
  name: 'inotify_add_watch',
  summary: 'Watches a file, or the names in a directory. Returns the number of the watch.',
  params: [
    instance,
    path('path', 'What to watch.', watchIntent),
    value('mask', inotifyFlags, 'The events to report, and any options.', ['IN_ALL_EVENTS']),
  ],
});

const removeWatch = defineCall({
  name: 'inotify_rm_watch',
  summary: 'Ends a watch, which then reports IN_IGNORED.',
  params: [instance, value('watch', handle, 'What inotify_add_watch returned.')],
});

export const inotifyCalls = [init, addWatch, removeWatch];

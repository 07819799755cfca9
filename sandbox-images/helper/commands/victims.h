// Finding out whose process the OOM killer took. The kernel only counts its kills, for the whole
// sandbox, and a victim's parent may reap it before anybody else has seen how it ended.
//
// So each process list is compared with the one before. The kernel takes the largest process, and
// each new kill is attributed to the largest that has died in between, leaving out those that are
// known to have ended in another way. The size of one that no process list saw is known from its
// page faults, which the kernel adds to those of the parent that reaps it.
//
// While several families of processes are at work, the likely victims are also watched through
// pidfds. The count rises before the kill, so a process that dies while the count is unchanged is
// no victim.
//
// All but victims_are_unknown need the lock on the jobs.
#pragma once

#include "../core/process_list.h"

#include <poll.h>

#define MAX_WATCHED 32

// Whether there have been kills since the last process list.
bool victims_are_unknown(void);

// Lists every process of the sandbox, in a list that is valid until the next call, and calls
// `blame` with the root (process_list.h) of each new victim.
const struct process_list *victims_find(void (*blame)(pid_t root));

// Discards the latest kills, for when no job was running.
void victims_ignore(void);

// Says that a child of the helper has ended, and is no new victim. Nor is any of its descendants
// that has been reaped.
void victims_rule_out(pid_t root);

// Whether the last process list showed more than one family that could lose a process.
bool victims_are_ambiguous(void);

// These are for one thread only.

// Watches the likely victims of the last process list, in place of the earlier ones.
void victims_watch(void);
void victims_unwatch(void);

// Fills in what to poll for their deaths, and returns how many there are.
size_t victims_list_watched(struct pollfd fds[MAX_WATCHED]);

// Takes the same list, after the poll. Returns whether one that has died may be a victim.
bool victims_note_deaths(const struct pollfd fds[MAX_WATCHED]);

// Finding out whose process the OOM killer took. The kernel only counts its kills, for the whole
// sandbox, and a victim's parent may reap it before anybody else has seen how it ended.
//
// So each census is compared with the one before. The kernel takes the largest process, and each
// new kill is put down to the largest that has died in between, leaving out those that are known to
// have ended in another way. The size of one that no census saw is known from its page faults,
// which the kernel adds to those of the parent that reaps it.
//
// While several families of processes are at work, the likely victims are also watched through
// pidfds. The count rises before the kill, so a process that dies while it stands still is no
// victim.
//
// All but victims_are_unknown need the lock on the jobs.
#pragma once

#include "census.h"

#include <poll.h>

#define MAX_WATCHED 32

// Whether there have been kills since the last census.
bool victims_are_unknown(void);

// Takes a census of the whole sandbox, which is good until the next, and calls `blame` with the
// root (census.h) of each new victim.
const struct census *victims_find(void (*blame)(pid_t root));

// For when no job could have had them.
void victims_ignore(void);

// Says that a child of the helper has ended, and is no new victim. Nor is any of its descendants
// that has been reaped.
void victims_rule_out(pid_t root);

// Whether the last census showed more than one family that could lose a process.
bool victims_have_rivals(void);

// These are for one thread only.

// Watches the likely victims of the last census, in place of the earlier ones.
void victims_watch(void);
void victims_unwatch(void);

// Fills in what to poll for their deaths, and returns how many there are.
size_t victims_list_watched(struct pollfd fds[MAX_WATCHED]);

// Takes the same list, after the poll. Returns whether one that has died may be a victim.
bool victims_note_deaths(const struct pollfd fds[MAX_WATCHED]);

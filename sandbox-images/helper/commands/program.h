// Starting a command's program, in a child of its keeper.
#pragma once

#include "../core/identity.h"

struct program {
    struct identity identity;
    const char *folder;
    // Each ends in NULL. `paths` are the places to try, in order.
    char **paths;
    char **arguments;
    char **environment;
};

void program_take(struct reader *order, struct program *program);

// Returns its pid once it has execed or said why it cannot, or -1 with errno.
pid_t program_start(const struct program *program);

// The parts of that, for a tracer that has to step in between them. The first two run in the child.
void program_prepare(const struct program *program);
_Noreturn void program_exec(const struct program *program);
void program_announce(pid_t pid);

// In the keeper, before it forks. On a terminal it then leads the session, as a shell would, so the
// program's exit sends no SIGHUP to its children.
void program_start_session(void);

#include "program.h"

#include "../core/affinity.h"
#include "../core/proc_stat.h"
#include "../core/records.h"
#include "../core/support.h"

#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MAX_STRINGS (1u << 20)
#define NOT_STARTED_STATUS 127
#define LOADING_PAUSE_US 50

static char **take_strings(struct reader *order) {
    uint32_t count = take_count(order, MAX_STRINGS);
    char **strings = calloc(count + 1, sizeof *strings);
    if (!strings) {
        die("out of memory");
    }
    for (uint32_t index = 0; index < count; index++) {
        strings[index] = (char *)take_string(order);
    }
    return strings;
}

void program_take(struct reader *order, struct program *program) {
    identity_take(order, &program->identity);
    program->folder = take_string(order);
    program->paths = take_strings(order);
    program->arguments = take_strings(order);
    program->environment = take_strings(order);
}

static _Noreturn void give_up(enum start_stage stage, int error) {
    report_not_started(RECORDS_FD, stage, error);
    _exit(NOT_STARTED_STATUS);
}

static bool is_session_started;

void program_start_session(void) {
    is_session_started =
        isatty(STDIN_FILENO) && setsid() >= 0 && ioctl(STDIN_FILENO, TIOCSCTTY, 0) == 0;
}

void program_prepare(const struct program *program) {
    const struct identity *identity = &program->identity;
    if ((is_session_started ? setpgid(0, 0) : setsid()) < 0) {
        give_up(STAGE_PREPARE, errno);
    }
    // Only a terminal takes these.
    bool has_terminal = is_session_started ? tcsetpgrp(STDIN_FILENO, getpid()) == 0
                                           : ioctl(STDIN_FILENO, TIOCSCTTY, 0) == 0;
    if (has_terminal && fchown(STDIN_FILENO, identity->uid, -1) < 0) {
        give_up(STAGE_IDENTITY, errno);
    }

    // Where a sandbox has a single id this fails until the exec, and program_announce makes up for
    // it.
    offer_to_oom_killer(getpid());
    if (identity_assume(identity) < 0) {
        give_up(STAGE_IDENTITY, errno);
    }
    affinity_apply(0);
    if (chdir(program->folder) < 0) {
        give_up(STAGE_FOLDER, errno);
    }

    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

// As a shell searches: on past what is missing, and past what is forbidden unless nothing else
// runs.
_Noreturn void program_exec(const struct program *program) {
    int error = ENOENT;
    for (char **path = program->paths; *path; path++) {
        execve(*path, program->arguments, program->environment);
        bool is_missing = errno == ENOENT || (errno == ENOTDIR && program->paths[1]);
        if (!is_missing) {
            error = errno;
        }
        if (!is_missing && errno != EACCES) {
            break;
        }
    }
    give_up(STAGE_EXEC, error);
}

// vfork returns early in the exec, and only later in it does the child's /proc become its user's.
static void offer_once_loaded(pid_t pid) {
    for (;;) {
        struct proc_stat stat = proc_stat_of(pid);
        if (offer_to_oom_killer(pid) == 0 || stat.is_loaded || !is_running(stat)) {
            return;
        }
        usleep(LOADING_PAUSE_US);
    }
}

void program_announce(pid_t pid) {
    if (getuid() != 0) {
        offer_once_loaded(pid);
    }
    put_u32(record_begin(RECORD_STARTED), (uint32_t)pid);
    records_flush();
}

// The child shares the keeper's memory, so it must stay as closed to guests as the keeper is: it
// does not make itself dumpable, and the exec does that.
pid_t program_start(const struct program *program) {
    pid_t pid = vfork();
    if (pid == 0) {
        program_prepare(program);
        program_exec(program);
    }
    if (pid > 0) {
        program_announce(pid);
    }
    return pid;
}

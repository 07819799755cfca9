// Letting LeakSanitizer stop a program that is already traced.
//
// To look for leaks it clones a checker, a process that shares the program's memory. That attaches
// to each thread with ptrace, reads its registers, scans the memory and detaches. A thread can have
// only one tracer, and rules would not hold while the keeper let go of it. So the keeper carries
// out those requests for the checker, and every thread stays under its rules throughout.
//
// Any program may start such a checker. It gains nothing by that, since it has the memory already.
#pragma once

#include "tracee.h"

bool suspension_starts_checker(const struct call *call);

// At the entry of a call: answers it, if it is a checker's ptrace or wait for its subject.
void suspension_serve(struct tracee *tracee);

// Makes this ptrace request now, or when the tracee is no longer suspended.
void suspension_resume(struct tracee *tracee, int request, int signal);

// For a tracee that is ending. Whoever was suspended by it, or waiting for it, goes on.
void suspension_forget(struct tracee *tracee);

// A checker no longer shares the memory of its subject once either has execed.
void suspension_note_exec(const struct tracee *tracee);

// Holding guests still while a keeper lists or replaces their files.
//
// The keeper attaches to them with ptrace and never collects their stops. So no parent hears of it,
// no signal is lost, and the kernel lets them go on when the keeper exits, however it does. A call
// that the kernel does not restart, such as epoll_wait, gives EINTR as it does under a debugger.
//
// A command that is traced already cannot have a second tracer, and gets SIGSTOP and SIGCONT.
#pragma once

#include "../core/protocol.h"

// It may be called again, to take in those that have started or woken since.
void pause_guests(enum pause_scope scope);

// Before the keeper exits.
void pause_end(void);

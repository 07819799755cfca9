// The seccomp filter, made from the list in libs/runtimes/src/policy/calls.ts.
#pragma once

// Once, in the launcher.
void filter_build(void);

// Needs CAP_SYS_ADMIN: the other way, no_new_privs, would turn off set-user-ID programs.
void filter_install(void);

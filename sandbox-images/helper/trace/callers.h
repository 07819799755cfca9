// Which code of a program led to a call. This gives addresses, and only for a program with debug
// information. The server has addr2line turn them into lines, if a client asks for those.
#pragma once

#include "../core/buffer.h"
#include "tracee.h"

// After an exec. A program with debug information is reported, the first time that it is run.
void callers_note_exec(struct tracee *tracee);

// At a call's entry: the program's number, and then addresses in its file, innermost first, up to a
// 0.
void callers_put(struct buffer *record, const struct tracee *tracee);

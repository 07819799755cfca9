// Telling the calls that a sanitizer or valgrind makes for itself from those of the program.
//
// A sanitizer makes its calls from its own code, and passes the program's on to the C library.
// Valgrind makes both from its own code, but has a separate instruction for those of the program's
// that can block, and keeps its descriptors above the limit that it shows the program.
//
// A program can pose as a sanitizer, as it can have code run by the loader. So, as for the loader,
// rules spare only a list of routine calls.
#pragma once

#include "tracee.h"

enum tool_call {
    TOOL_NONE,
    // A tool's, and rules spare it.
    TOOL_ROUTINE,
    // A tool's, and rules apply to it all the same.
    TOOL_OTHER,
};

// At the entry of a call.
enum tool_call tools_classify(struct tracee *tracee);

// Whether the tracer has to see its every call for now, to learn how to classify later ones.
bool tools_are_starting(const struct tracee *tracee);

void tools_inherit(const struct tracee *parent, struct tracee *child);
void tools_note_exec(struct tracee *tracee);

// The rules of a command: calls that are denied, made to fail, or made to transfer less. The server
// says which kernel calls each rule covers, and which of their arguments are descriptors, paths and
// counts.
#pragma once

#include "../core/buffer.h"
#include "tracee.h"

void faults_take(struct reader *order);

// At the entry of a call: the index of the rule that denies it, or -1.
int faults_find_denial(const struct tracee *tracee);

// Also at the entry: counts the call, and changes it if a fault says so.
void faults_inject(struct tracee *tracee);

// A record of how often each rule matched, and how often it took effect.
void faults_report(void);

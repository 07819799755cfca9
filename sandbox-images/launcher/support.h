// Failure, text and small files.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(position) __attribute__((format(printf, position, position + 1)))
#define CLOSED_AT_SCOPE_END __attribute__((cleanup(close_if_open)))

// Ends this process with "Cannot <what>: <errno>."
_Noreturn void die(const char *what, ...) PRINTF_LIKE(1);

// From here on a failure's message begins with "<ERRNO:STEP>", which the server reads and removes.
void use_failure_codes(void);
// Names the step of the failure that is about to be reported, where the server can give advice on
// it.
void set_failure_step(const char *step);

// Sends the message of die() somewhere other than standard error.
void report_death_to(int fd);

// Keeps the same message for last_failure(), and returns false. For failures that affect only one
// container.
bool fail(const char *what, ...) PRINTF_LIKE(1);
// The same, with the message that another process died with.
bool fail_as_reported(int fd);
const char *last_failure(void);

// Returns false, with ENAMETOOLONG, when the text was cut short.
bool format_text(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3);

// Adds a line to the text in the buffer, if it fits.
void append_line(char *buffer, size_t size, const char *line);

// Whether the list, whose words are parted by commas or white space, has the word.
bool has_word(const char *list, const char *word);

// These two are for the kernel's own files, which take and give their text in one piece.
bool write_text(int folder, const char *name, const char *format, ...) PRINTF_LIKE(3);
bool read_text(int folder, const char *name, char *buffer, size_t size);

// Returns a connection to a Unix socket, or -1.
int connect_to(const char *socket_path);

int open_folder(int parent, const char *name);
void close_if_open(int *fd);

int64_t monotonic_ms(void);
void sleep_ms(int duration_ms);

// Walking folders and removing them, with no link followed. Failure is -1 with errno.
#pragma once

#include <fcntl.h>
#include <stdbool.h>
#include <sys/stat.h>

#define FOLDER_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW)

// `place`, of PATH_MAX bytes, is the path of the name that is visited.
typedef int visitor(int folder, const char *name, int other, char *place);

// Stops at the first failure, and leaves `place` at the name that caused it.
int for_each_name(int parent, const char *name, visitor *visit, int other, char *place);

bool is_folder(int parent, const char *name);

// Removes a file. A folder is moved into `heap`, on the same mount, under a new name.
int set_aside(int parent, const char *name, int heap);

// Gives a folder back the times that it had, after its names have changed.
void keep_time(int folder, const struct stat *before);

// These work at any depth.
int empty_folder(int parent, const char *name);
int remove_folder(int parent, const char *name);

// Whatever has the name, if anything has.
int remove_any(int parent, const char *name);

// Makes a folder that only the sandbox's root can enter, and opens it.
int make_private_folder(int parent, const char *name);

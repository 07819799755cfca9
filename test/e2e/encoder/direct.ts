// The other side of the comparison: a C program that makes the same calls through glibc.
import { program } from '../support/index.js';

const HEADERS =
  'errno fcntl linux/close_range signal stdio stdlib string sys/file sys/sendfile sys/stat sys/statvfs sys/time sys/uio sys/xattr unistd utime';

const PRELUDE = String.raw`
static char buffer[64];
static struct stat status;

static long report(long ret) {
    printf("\n%ld %s", ret, ret == -1 ? strerrorname_np(errno) : "-");
    return ret;
}

static void report_bytes(long ret) {
    report(ret);
    for (long index = 0; index < ret; index++) {
        printf(" %d", (unsigned char)buffer[index]);
    }
}

static void report_status(long ret) {
    if (report(ret) == 0) {
        printf(" %04o %ld %ld", status.st_mode & 07777, (long)status.st_size, (long)status.st_nlink);
    }
}

#define PLAIN report
#define BYTES report_bytes
#define STATUS report_status
#define NUMBERED(call) report((errno = (call)) ? -1 : 0)
`;

export const DIRECT_PATH = '/tmp/direct';

/** Its argument is the index of the sequence to run. It prints a line for each call. */
export function directProgram(sequences) {
  const includes = HEADERS.split(' ').map((name) => `#include <${name}.h>`);
  const cases = sequences.map(
    (calls, index) =>
      `case ${index}:\n${calls.map(({ statement }) => statement).join('\n')}\nbreak;`,
  );
  const main = `int main(int argc, char **argv) {
    signal(SIGPIPE, SIG_IGN);
    switch (atoi(argv[1])) { ${cases.join('\n')} }
  }`;
  return program(DIRECT_PATH, ['#pragma GCC optimize "O0"', ...includes, PRELUDE, main].join('\n'));
}

/** The line that the program prints for a call with this result. */
export function lineOf({ ret, errno, data, stat }) {
  const bytes = data ? Buffer.from(data.base64, 'base64') : [];
  return [ret, errno ?? '-', ...bytes, ...(stat ? [stat.mode, stat.size, stat.nlink] : [])].join(
    ' ',
  );
}

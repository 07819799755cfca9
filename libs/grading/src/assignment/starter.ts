// What `callbox grade --init` writes: an assignment that works as it stands, and its solution.
import { printedJsonSchema } from './schema.js';

const SCHEMA_FILE = 'assignment.schema.json';

const ASSIGNMENT = `# yaml-language-server: $schema=${SCHEMA_FILE}
name: Count the bytes in a file
required: [count.c]
solution: solution
build: cc -g -Wall -o count count.c
limits: { cpuMs: 2000, wallMs: 10000, memoryMb: 256 }
forbidFunctions: [system, popen]

tests:
  - name: counts the bytes
    points: 2
    files: [{ path: a, data: "hello\\n" }]
    run: ./count a
    expect: { exitCode: 0, stdout: "6\\n" }

  - name: reports a missing file
    hint: open returns -1 when it fails.
    run: ./count missing
    expect:
      exitCode: nonzero
      stderr: { contains: missing }

  - name: reads until the end
    visibility: after_due_date
    files: [{ path: a, data: "0123456789" }]
    run: ./count a
    faults: [{ call: read, maxBytes: 3 }]
    expect: { stdout: "10\\n" }

  - name: notices every failed read, and closes its file
    visibility: hidden
    dependsOn: [counts the bytes]
    files: [{ path: a, data: "hello\\n" }]
    run: ./count a
    sweep: { calls: [read], strict: true }
    expect:
      calls: { require: [open, read] }
      noFindings: [FD_LEAK]
`;

const SOLUTION = `#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: count FILE\\n", stderr);
        return 2;
    }

    char buffer[4096];
    long total = 0;
    ssize_t count = -1;
    int fd = open(argv[1], O_RDONLY);
    while (fd >= 0 && (count = read(fd, buffer, sizeof buffer)) > 0) {
        total += count;
    }
    if (count < 0) {
        perror(argv[1]);
        return 1;
    }

    close(fd);
    printf("%ld\\n", total);
    return 0;
}
`;

/** By their paths from the assignment's folder. */
export function starterFiles(assignmentName: string): Record<string, string> {
  return {
    [assignmentName]: ASSIGNMENT,
    [SCHEMA_FILE]: printedJsonSchema(),
    'solution/count.c': SOLUTION,
  };
}

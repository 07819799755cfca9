# yaml-language-server: $schema=../../../assignment.schema.json
#
# "./copy SOURCE DESTINATION" copies a file's bytes and permissions, with open, read and write. If
# anything fails, it says what on standard error and exits with status 1.
name: Copy a file
required: [copy.c]
build: cc -g -Wall -o copy copy.c
limits: { cpuMs: 2000, wallMs: 10000, memoryMb: 64 }
forbidFunctions: [system, popen]

tests:
  - name: copies the bytes and the mode
    points: 2
    hint: Look at the third argument of open.
    files: [{ path: a, data: "hello\n", mode: 0640 }]
    run: ./copy a b
    expect:
      exitCode: 0
      stdout: ''
      files: [{ path: b, data: "hello\n", mode: 0640 }]

  - name: copies any bytes
    hint: A file is not a C string.
    files: [{ path: a, data: { base64: YQBi/woN } }]
    run: ./copy a b
    expect:
      files: [{ path: b, data: { base64: YQBi/woN } }]

  - name: replaces a longer file
    files: [{ path: a, data: new }, { path: b, data: much older }]
    run: ./copy a b
    expect:
      files: [{ path: b, data: new }]

  - name: reports a missing file
    run: ./copy missing b
    expect:
      exitCode: 1
      stderr: { contains: missing }
      files: [{ path: b, absent: true }]

  - name: survives short writes
    points: 2
    hint: write may take fewer bytes than it was given.
    files: [{ path: a, data: '0123456789' }]
    run: ./copy a b
    faults: [{ call: write, maxBytes: 3 }]
    expect:
      files: [{ path: b, data: '0123456789' }]

  - name: notices every failure
    points: 2
    visibility: after_due_date
    dependsOn: [copies the bytes and the mode]
    files: [{ path: a, data: x }]
    run: ./copy a b
    sweep: { calls: [open, read, write] }
    expect:
      files: [{ path: b, data: x }]

  - name: cleans up, and does the work itself
    visibility: hidden
    files: [{ path: a, data: x }]
    run: ./copy a b
    expect:
      calls: { require: [open, read, write], forbid: [execve, sendfile, copy_file_range] }
      noFindings: [FD_LEAK]

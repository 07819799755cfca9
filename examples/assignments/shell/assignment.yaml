# yaml-language-server: $schema=../../../assignment.schema.json
#
# "./minish" runs the lines of its input. A line is commands joined by "|", each of which may have
# "< FILE" and "> FILE"; all words are separated by spaces. On a terminal it prompts with "> ", and
# Ctrl-C ends the running command and not the shell. It exits at the end of its input.
name: A small shell
required: [minish.c]
provide: [words.h]
build: cc -g -Wall -o minish minish.c
limits: { cpuMs: 2000, wallMs: 5000 }
forbidFunctions: [system, popen]

tests:
  - name: runs commands in order
    run: ./minish
    stdin: |
      echo one two
      echo three
    expect: { exitCode: 0, stdout: "one two\nthree\n" }

  - name: goes on after an unknown command
    hint: What does the child do when execvp returns?
    run: ./minish
    stdin: |
      no-such-command
      echo after
    expect:
      stdout: "after\n"
      stderr: { contains: no-such-command }

  - name: redirects input and output
    points: 2
    files: [{ path: in, data: "b\na\n" }, { path: out, data: "something longer\n" }]
    run: ./minish
    stdin: "sort < in > out\n"
    expect:
      stdout: ''
      files: [{ path: out, data: "a\nb\n" }]

  - name: joins commands with pipes
    points: 2
    run: ./minish
    stdin: "echo hello | tr a-z A-Z | head -n 1\n"
    expect: { stdout: "HELLO\n" }

  - name: pipes more than a pipe holds
    hint: All the commands of a pipeline run at once.
    dependsOn: [joins commands with pipes]
    limits: { wallMs: 1500 }
    run: ./minish
    stdin: "seq 100000 | wc -l\n"
    expect: { stdout: { equals: '100000', whitespace: collapse } }

  - name: leaves nothing behind
    visibility: after_due_date
    run: ./minish
    stdin: "echo a | cat > out\n"
    expect:
      noFindings: [ZOMBIE, SURVIVOR, FD_LEAK, FD_INHERITED]

  - name: outlives Ctrl-C
    points: 2
    hint: The shell and its command are in the terminal's foreground together.
    files: [{ path: nap, data: "#!/bin/sh\necho asleep\nexec sleep 100\n" }]
    run: ./minish
    tty: true
    steps:
      - waitFor: '> '
      - type: "./nap\n"
      - waitFor: asleep
      - type: "\x03"
      - waitFor: '> '
      - type: "echo still here > note\n"
    expect:
      exitCode: 0
      files: [{ path: note, data: "still here\n" }]

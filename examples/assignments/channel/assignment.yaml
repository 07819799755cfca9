# yaml-language-server: $schema=../../../assignment.schema.json
name: A channel between threads
required: [channel.c]
provide: [channel.h]
solution: solution
build: cc -g -Wall -c channel.c
limits: { wallMs: 4000 }

tests:
  # The points are shared among the cases that the solution reports.
  - name: unit cases
    points: 6
    files: [unit.c]
    build: cc -pthread -o unit unit.c channel.o
    run: ./unit
    cases: { format: tap }

  - name: many threads, with no data race
    points: 4
    hint: Every access to the channel's fields needs the lock, even one that only reads.
    files: [stress.c]
    build: cc -g -fsanitize=thread -pthread -o stress stress.c channel.c
    run: ./stress
    limits: { cpus: 2, memoryMb: 512 }
    repeat: 5
    expect:
      likeSolution: [stdout, exitCode]
      stderr: { lacks: ThreadSanitizer }

  - name: try_send does not wait
    points: 1
    extraCredit: true
    files: [unit.c]
    build: cc -pthread -DEXTRA -o unit unit.c channel.o
    run: ./unit
    cases: { format: tap, names: [try_send adds an item, try_send refuses when full] }

  - name: frees its memory
    penalty: 1
    dependsOn: [unit cases]
    files: [unit.c]
    build: cc -g -fsanitize=address -pthread -o unit unit.c channel.c
    run: ./unit
    env: { LSAN_OPTIONS: 'use_stacks=0:use_registers=0' } # a stale pointer must not hide a leak
    expect: { exitCode: 0 }

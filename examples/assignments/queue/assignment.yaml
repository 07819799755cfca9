# yaml-language-server: $schema=../../../assignment.schema.json
#
# "./server" makes the System V message queue with key 4660 and prints "ready". A request has type 1 and
# the text "TYPE WORD"; the reply has that TYPE, and WORD in capitals. On SIGTERM it removes the queue and
# exits with status 0. "./client WORD" asks, with its pid as TYPE, and prints the reply. With no queue it
# fails, and makes none.
name: A client and a server on a message queue
required: [server.c, client.c]
provide: [protocol.h]
build: cc -g -Wall -o server server.c && cc -g -Wall -o client client.c
limits: { cpuMs: 2000, wallMs: 5000 }

tests:
  - name: the two work together
    points: 2
    steps:
      - start: ./server
      - waitFor: ready
      - run: ./client hello
        expect: { exitCode: 0, stdout: "HELLO\n" }
      - run: ./client again
        expect: { stdout: "AGAIN\n" }

  - name: the server answers each client under its own type
    points: 2
    hint: Two clients may be waiting at once.
    steps:
      - start: ./server
      - waitFor: ready
      - call: { msgget: { key: 4660, as: queue } }
      - call: { msgsnd: { id: queue, type: 1, data: 77 word } }
      - call: { msgrcv: { id: queue, type: 1, flags: [MSG_EXCEPT], count: 100 } }
        result: { type: 77, data: WORD }

  - name: the client keeps to the protocol
    points: 2
    steps:
      - call: { msgget: { key: 4660, flags: [IPC_CREAT], as: queue } }
      - start: ./client word
        as: client
      - call: { msgrcv: { id: queue, type: 1, count: 100 } }
        result: { data: { equals: '<pid:client> word', pids: true } }
      - call: { msgsnd: { id: queue, type: <pid:client>, data: from the test } }
      - finish: client
        expect: { exitCode: 0, stdout: "from the test\n" }

  - name: the client fails with no server
    limits: { wallMs: 1500 }
    run: ./client word
    expect: { exitCode: nonzero, noFindings: [IPC_LEFT] }

  - name: the server removes its queue
    visibility: hidden
    run: ./server
    steps:
      - waitFor: ready
      - waitFor: { idle: true }
      - signal: SIGTERM
    expect: { exitCode: 0, noFindings: [IPC_LEFT] }

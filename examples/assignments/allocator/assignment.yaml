# yaml-language-server: $schema=../../../assignment.schema.json
name: A memory allocator
required: [mm.c]
provide: [mm.h, driver.c]
solution: solution
build: cc -g -Wall -O -o driver driver.c mm.c
forbidFunctions: [malloc, calloc, realloc, mmap, sbrk]

# The driver only prints where each block was put. The checker, which the student's code cannot reach, decides
# whether the blocks are valid, and computes the score from how much of the heap they needed.
tests:
  - name: places blocks that do not overlap
    points: 2
    stdin: { file: traces/small.txt }
    run: ./driver
    checker:
      files: [judge.py, { from: traces/small.txt, path: trace.txt }]
      run: python3 judge.py 0

  - name: uses freed blocks again
    points: 4
    stdin: { file: traces/reuse.txt }
    run: ./driver
    checker:
      files: [judge.py, { from: traces/reuse.txt, path: trace.txt }]
      run: python3 judge.py 0.9

  - name: joins free neighbours
    points: 4
    visibility: after_due_date
    hint: Two free blocks that lie side by side can serve one larger request.
    stdin: { file: traces/grow.txt }
    run: ./driver
    checker:
      files: [judge.py, { from: traces/grow.txt, path: trace.txt }]
      run: python3 judge.py 0.9

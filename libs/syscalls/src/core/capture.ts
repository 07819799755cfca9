/** Memory for the tracer to copy. */
export interface Capture {
  /** `exit` is any return, and `success` one without an errno. */
  readonly when: 'entry' | 'exit' | 'success';
  /**
   * Where the pointer is: in an argument, or inside what an earlier capture of the same call and the
   * same `when` copied, at `offset` and again every `stride` bytes (0: once). NULL pointers are
   * passed over, and end a list of strings.
   */
  readonly from:
    | { readonly argument: number }
    | { readonly parent: number; readonly offset: number; readonly stride: number };
  /** In bytes. A copy may be shorter, where memory ends. */
  readonly most: number;
  /** Left out: `most` bytes. A string stops after its NUL. */
  readonly length?: 'string' | { readonly argument: number | 'result'; readonly unit: number };
}

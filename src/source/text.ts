/** The only read of a function's source. Nothing outside this folder sees the text. */
export function sourceOf(fn: unknown): string {
  return Function.prototype.toString.call(fn);
}

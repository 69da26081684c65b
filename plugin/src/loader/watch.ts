/** Whether this process runs under `node --watch`. */
export const isWatched = process.env.WATCH_REPORT_DEPENDENCIES !== undefined;

/** Tells `node --watch` of files that it may never see loaded, such as a module of types that could gain a token. */
export function watch(files: readonly string[]): void {
  if (isWatched && files.length > 0) process.send?.({ 'watch:require': files });
}

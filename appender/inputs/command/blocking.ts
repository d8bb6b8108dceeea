// Undoes Node's switching of a pipe to non-blocking.

/** Does nothing to a file, or in a worker thread. */
export function makeBlocking(stream: object): void {
  (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
}

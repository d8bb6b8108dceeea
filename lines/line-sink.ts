// What the stages between splitting lines and making records have in common.

export interface Text {
  text: string;
  /** When its first line came. */
  time: number;
  /** The bytes dropped from the end of a line too long for a record. */
  cut: number;
}

export interface LineSink {
  add(text: string, time: number, cut: number): void;
}

/** A stage that may hold lines back. */
export interface Stage extends LineSink {
  /** When to call `release`, if anything is held. */
  readonly deadline: number | undefined;
  /** Lets through what has waited long enough. */
  release(now: number): void;
  flush(): void;
}

/** A block that keeps growing is sent in parts, so that its readers are not kept waiting. */
export const MAX_HOLD_MS = 5000;

export type Redact = (text: string) => string;

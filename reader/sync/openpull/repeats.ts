// Drops what OpenPull's client sends again. It has no sequence numbers: whenever any reader connects, it
// repeats its last minute to all of them. A repeat therefore runs, line for line, to the end of what has
// come before. Whatever stops short of that was a program saying the same thing twice, and is kept.
import { sha256 } from '@noble/hashes/sha2.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';

const KEEP_MS = 70_000;
const KEEP_CHARS = 32 * 1024 * 1024;
// Equal lines carry equal timestamps, so a program's own doubles come closer together than this.
const DOUBLE_WITHIN_MS = 1000;
// A repeat starts with the oldest line that the client still has, so the line before it is about this old.
const EXPIRED_MS = 55_000;

export function lineDigest(text: string): number {
  return sha256(utf8ToBytes(text))
    .subarray(0, 6)
    .reduce((sum, byte) => sum * 256 + byte, 0);
}

export class Repeats {
  /** By a running number. */
  private readonly seen = new Map<number, { text: string; at: number }>();
  /** Where each text first stands in `seen`. */
  private readonly firstAt = new Map<string, number>();
  private oldest = 0;
  private next = 0;
  private chars = 0;
  private held: string[] = [];
  /** Where in `seen` the held lines have come to. */
  private matching: number | undefined;

  /** `newest` is the digest of the last line that an earlier visit took. */
  constructor(private newest?: number) {}

  /** Returns the lines that are now known to be new. */
  push(text: string, now: number): string[] {
    if (this.newest !== undefined) return this.resume(text, now);
    const released =
      this.matching !== undefined && this.seen.get(this.matching)?.text !== text ? this.release(now) : [];
    this.matching ??= this.startOfRepeat(text, now);
    this.held.push(text);
    if (this.matching === undefined) return [...released, ...this.release(now)];
    if (++this.matching === this.next) {
      this.held = [];
      this.matching = undefined;
    }
    return released;
  }

  /** Call when nothing has come for a moment: a repeat is sent in one go, so what is held is new. */
  release(now: number): string[] {
    const lines = this.held;
    this.held = [];
    this.matching = undefined;
    this.newest = undefined;
    for (const text of lines) this.remember(text, now);
    return lines;
  }

  private resume(text: string, now: number): string[] {
    this.held.push(text);
    this.chars += text.length;
    const found = lineDigest(text) === this.newest;
    if (!found && this.chars < KEEP_CHARS) return [];
    this.chars = 0;
    const lines = this.release(now);
    return found ? [] : lines;
  }

  private startOfRepeat(text: string, now: number): number | undefined {
    const index = this.firstAt.get(text);
    if (index === undefined) return undefined;
    const age = (at: number): number => now - (this.seen.get(at)?.at ?? Number.NEGATIVE_INFINITY);
    return age(index) > DOUBLE_WITHIN_MS || age(index - 1) > EXPIRED_MS ? index : undefined;
  }

  private remember(text: string, now: number): void {
    if (this.next === 0) this.chars = 0;
    if (!this.firstAt.has(text)) this.firstAt.set(text, this.next);
    this.seen.set(this.next++, { text, at: now });
    this.chars += text.length;
    for (let line = this.seen.get(this.oldest); line; line = this.seen.get(this.oldest)) {
      if (now - line.at < KEEP_MS && this.chars < KEEP_CHARS) break;
      this.seen.delete(this.oldest++);
      this.firstAt.delete(line.text);
      this.chars -= line.text.length;
    }
  }
}

// Tells from a program's output whether it has the terminal's other screen, as an editor or a pager does.

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it finds
const SWITCH = /\x1b(?:\[\?(?:1049|1047|47)[hl]|c)/g;
const LONGEST_SWITCH = '\x1b[?1049h'.length;

export class FullScreen {
  isOn = false;
  /** A switch may be split between chunks. */
  private tail = '';

  hear(chunk: Buffer): void {
    const text = this.tail + chunk.toString('latin1');
    this.isOn = text.match(SWITCH)?.at(-1)?.endsWith('h') ?? this.isOn;
    this.tail = text.slice(-LONGEST_SWITCH);
  }
}

// `peertail device` on a pseudo-terminal, with a terminal emulator reading its screen and a FIFO for its buttons.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import xterm from '@xterm/headless';
import { onCleanup, tempDir, until } from './processes.ts';
import { onTerminal } from './terminal.ts';

export const [PLAY, CLEAR, ORANGE, RED, PUSH] = [256, 257, 258, 259, 260];
export const KEYS = {
  up: '\x1b[A',
  down: '\x1b[B',
  left: '\x1b[D',
  home: '\x1b[H',
  end: '\x1b[F',
  escape: '\x1b',
};

export function inputEvent(size: number, type: number, code: number, value: number, time = Date.now()) {
  const record = Buffer.alloc(size);
  record.writeUInt32LE(Math.floor(time / 1000), 0);
  record.writeUInt32LE((time % 1000) * 1000, (size - 8) / 2);
  record.writeUInt16LE(type, size - 8);
  record.writeUInt16LE(code, size - 6);
  record.writeInt32LE(value, size - 4);
  return record;
}

/** Down, a repeat and up, each followed by its sync record. */
export function pressBytes(code: number, size = 24) {
  return Buffer.concat(
    [1, 2, 0].flatMap((value) => [inputEvent(size, 1, code, value), inputEvent(size, 0, 0, 0)]),
  );
}

export function turnBytes(steps: number, size = 24) {
  const step = [inputEvent(size, 2, 0, Math.sign(steps)), inputEvent(size, 0, 0, 0)];
  return Buffer.concat(Array(Math.abs(steps)).fill(step).flat());
}

export function fifo(path = join(tempDir(), 'input')) {
  execFileSync('mkfifo', [path]);
  // For reading too, so that opening waits for nobody.
  const descriptor = openSync(path, constants.O_RDWR);
  onCleanup(() => closeSync(descriptor));
  return { path, write: (bytes: Buffer) => writeSync(descriptor, bytes) };
}

export function ledFile(path = join(tempDir(), 'brightness')) {
  writeFileSync(path, '255\n');
  return { path, value: () => readFileSync(path, 'utf8').trim() };
}

export function openDisplay(args: string[], env = {}) {
  const terminal = onTerminal(['device', ...args], env);
  const { pty } = terminal;
  const emulator = new xterm.Terminal({ cols: pty.cols, rows: pty.rows, allowProposedApi: true });
  pty.onData((text) => emulator.write(text));
  const line = (row: number) => emulator.buffer.active.getLine(emulator.buffer.active.baseY + row);
  const lines = () =>
    Array.from({ length: emulator.rows }, (_, row) =>
      line(row).translateToString(false, 0, emulator.cols).trimEnd(),
    );
  const text = () => lines().join('\n');
  const holds = (wanted: string | RegExp) =>
    typeof wanted === 'string' ? text().includes(wanted) : wanted.test(text());
  return {
    terminal,
    emulator,
    lines,
    text,
    status: () => lines().at(-1),
    type: (keys: string) => pty.write(keys),
    /** The text of the highlighted row. */
    selected: () => lines().find((_, row) => row < emulator.rows - 1 && line(row).getCell(0).isInverse()),
    /** The cell at which `word` starts, in a line without wide characters before it. */
    cellOf(word: string) {
      const row = lines().findIndex((one) => one.includes(word));
      return line(row).getCell(lines()[row].indexOf(word));
    },
    shows: (wanted: string | RegExp, patienceMs?: number) =>
      until(
        () => holds(wanted),
        () => `${wanted} in:\n${text()}`,
        patienceMs,
      ),
    hides: (unwanted: string | RegExp) =>
      until(
        () => !holds(unwanted),
        () => `${unwanted} to go from:\n${text()}`,
      ),
    resize(columns: number, rows: number) {
      emulator.resize(columns, rows);
      pty.resize(columns, rows);
    },
  };
}

/** A display with buttons and an LED. */
export function deskDisplay(url: string) {
  const [input, led] = [fifo(), ledFile()];
  return {
    ...openDisplay([url, '--input', input.path, '--led', led.path]),
    input,
    led: led.value,
    press: (code: number, size?: number) => input.write(pressBytes(code, size)),
    turn: (steps: number, size?: number) => input.write(turnBytes(steps, size)),
  };
}

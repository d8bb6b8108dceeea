// The full-screen reader: joins a session, and ties its entries, the keys and the buttons to the screen.

import type { Key } from 'node:readline';
import { UsageError } from '../protocol/errors.ts';
import { Reader, type ReaderOptions } from '../reader/sync/reader.ts';
import type { Sink } from '../reader/sync/source.ts';
import { lastRunOf } from '../reader/sync/source.ts';
import { Connection } from './connection.ts';
import { BUTTON_ACTIONS, KEY_ACTIONS } from './controls.ts';
import { Frames } from './frames.ts';
import { earlierNote, sourceNote } from './gap-rows.ts';
import { Hardware, type HardwareOptions } from './hardware/hardware.ts';
import { Inbox } from './inbox.ts';
import { keyName } from './key-name.ts';
import { Notices } from './notices.ts';
import { Screen } from './screen/screen.ts';
import { Terminal } from './terminal.ts';
import { View } from './view.ts';

/** Older confetti comes from a backlog. Generous, since the sender's clock is not ours. */
const CONFETTI_AGE_MS = 60_000;

export interface DeviceOptions {
  peer: Omit<ReaderOptions, 'sink'>;
  hardware: HardwareOptions;
  colour: boolean;
  /** The user quit, the terminal went away or, with an error, the device cannot go on. */
  onEnd(error?: unknown): void;
}

export class Device {
  private readonly frames = new Frames(() => this.draw());
  readonly notices = new Notices(() => this.frames.soon());
  private readonly view = new View();
  private readonly connection = new Connection();
  private readonly inbox = new Inbox(this.view, {
    onChange: () => {
      this.frames.soon();
      this.hardware.glance();
    },
    onConfetti: (received) => this.celebrate(received),
  });
  private readonly terminal: Terminal;
  private readonly hardware: Hardware;
  private readonly screen: Screen;
  private readonly reader: Reader;

  /** Throws a UsageError where there is no terminal. */
  constructor(private readonly options: DeviceOptions) {
    const { view, inbox, connection, notices } = this;
    this.terminal = new Terminal(options.colour, {
      onKey: (key) => this.act(() => this.press(key)),
      onDamage: () => this.frames.now(),
      onHangUp: () => options.onEnd(),
    });
    this.terminal.open();
    this.hardware = new Hardware(options.hardware, {
      onButton: (button) => this.act(() => BUTTON_ACTIONS[button](view)),
      onTurn: (steps) => this.act(() => view.scroll(steps)),
      onProblem: (message) => notices.show(message),
      onSolved: (message) => notices.withdraw(message),
    });
    this.screen = new Screen({ view, inbox, connection, notices, hardware: this.hardware });
    this.reader = new Reader({ ...options.peer, past: 'oldest-first', sink: this.sink() });
  }

  /** Gives the terminal back at once, and resolves when the appenders have been told. */
  close(): Promise<void> {
    this.terminal.leave();
    this.hardware.close();
    return this.reader.close();
  }

  private sink(): Sink {
    return {
      batch: (source, batch) => this.inbox.batch(source, batch),
      gap: (source, { count }) => this.inbox.gap(source, count),
      earlier: (source, count) => this.inbox.note(earlierNote(source, count)),
      warn: (message) => this.notices.show(message),
      source: (source) => {
        const note = sourceNote(source, this.connection.update(source));
        if (note) this.inbox.note(note);
        this.view.history.setLastRun(lastRunOf(this.reader.sources.values()));
        this.screen.list.makeRoomFor(source.info.name);
        this.frames.soon();
      },
      status: ({ signal }) => {
        if (signal.state === 'refused') this.options.onEnd(new UsageError(signal.reason));
        this.connection.signal = signal;
        this.frames.soon();
      },
    };
  }

  private act(action: () => void): void {
    action();
    this.frames.now();
    this.inbox.wake();
  }

  private press(key: Key): void {
    const { view } = this;
    const name = keyName(key);
    if (name === 'ctrl-c' || (name === 'q' && !view.prompt)) this.options.onEnd();
    else if (name === 'ctrl-z') this.terminal.suspend();
    else if (name === 'ctrl-l') this.terminal.repaint();
    else if (view.prompt) view.prompt = view.prompt.press(key) ? view.prompt : undefined;
    else if (name === 'escape') this.back();
    else KEY_ACTIONS.get(name)?.(view);
  }

  private back(): void {
    if (this.view.page) this.view.closePage();
    else if (this.notices.current.length > 0) this.notices.dismiss();
    else this.view.dropFilters();
  }

  /** By age and uptime, not by a time of start: a Pi sets its clock only once the network is up. */
  private celebrate(received: number): void {
    if (Date.now() - received < Math.min(CONFETTI_AGE_MS, performance.now())) this.screen.confetti.start();
  }

  private draw(): void {
    const { view, screen, terminal } = this;
    try {
      const online = this.connection.signal.state === 'online';
      this.hardware.light(online ? (view.paused ? 'off' : 'on') : 'blinking');
      view.prompt?.preview();
      // Asked first, so that the last frame has no confetti left in it.
      if (screen.confetti.falling) this.frames.soon();
      terminal.draw(screen.frame(terminal.size.width, terminal.size.height));
    } catch (error) {
      // No message could be shown, and a frozen screen would pass for a quiet one.
      this.options.onEnd(error);
    }
  }
}

// What is wired to which pin of the Raspberry Pi, and what the kernel calls it.

/** The pins leave I²C, SPI and the serial port free, for a small display. */
export const BUTTONS = {
  play: { keycode: 256, gpio: 5 },
  clear: { keycode: 257, gpio: 6 },
  orange: { keycode: 258, gpio: 13 },
  red: { keycode: 259, gpio: 19 },
  push: { keycode: 260, gpio: 26 },
};
export const ENCODER = { a: 16, b: 20 };
export const LED = { gpio: 12, label: 'peertail' };
/** The group that may read the buttons and write the LED. */
export const GROUP = 'input';

export type Button = keyof typeof BUTTONS;

export function buttonWith(keycode: number): Button | undefined {
  return (Object.keys(BUTTONS) as Button[]).find((button) => BUTTONS[button].keycode === keycode);
}

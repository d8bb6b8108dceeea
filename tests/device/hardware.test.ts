import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventReader } from '../../device/hardware/evdev.ts';
import { Hardware } from '../../device/hardware/hardware.ts';
import { inputProblem, ledProblem } from '../../device/hardware/problems.ts';
import { fifo, inputEvent, ledFile, PLAY, pressBytes, RED, turnBytes } from '../support/display.ts';
import { onCleanup, tempDir } from '../support/processes.ts';

test('records of either size are read, however they are cut and whatever their time', () => {
  const packet = fc.record({
    size: fc.constantFrom(16, 24),
    time: fc.oneof(fc.constantFrom(0, 1000), fc.integer({ min: 0, max: 4e12 })),
    event: fc.oneof(
      fc.record({ type: fc.constant(1), code: fc.integer({ min: 256, max: 260 }), value: fc.nat(2) }),
      fc.record({ type: fc.constant(2), code: fc.constant(0), value: fc.constantFrom(-1, 1) }),
    ),
  });
  const property = fc.property(fc.array(packet), fc.integer({ min: 1, max: 100 }), (packets, piece) => {
    const bytes = Buffer.concat(
      packets.flatMap(({ size, time, event }) => [
        inputEvent(size, event.type, event.code, event.value, time),
        inputEvent(size, 0, 0, 0, time),
      ]),
    );
    const reader = new EventReader();
    const events = [];
    for (let at = 0; at < bytes.length; at += piece)
      events.push(...reader.read(bytes.subarray(at, at + piece)));
    expect(events).toEqual(packets.flatMap(({ event }) => [event, { type: 0, code: 0, value: 0 }]));
  });
  fc.assert(property, { seed: 1 });
});

function machine(model?: string, options = {}) {
  const root = tempDir();
  const place = (path: string) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  if (model) writeFileSync(place('proc/device-tree/model'), model);
  const [heard, problems] = [[], new Set<string>()];
  const hardware = new Hardware(
    { root, ...options },
    {
      onButton: (button) => heard.push(button),
      onTurn: (steps) => heard.push(steps),
      onProblem: (message) => problems.add(message),
      onSolved: (message) => problems.delete(message),
    },
  );
  onCleanup(() => hardware.close());
  return { hardware, place, heard, problems: () => [...problems].join('\n') };
}

test("a Pi's devices are found by themselves, and again after unplugging", async () => {
  const { hardware, place, heard, problems } = machine('Raspberry Pi 4 Model B Rev 1.4\0');
  hardware.light('on');
  expect(problems()).toMatch(
    /No buttons or rotary encoder found: add the config.txt.*\nCannot write the LED/,
  );
  const input = (name: string) => fifo(place(`dev/input/by-path/${name}`));
  input('platform-xhci-hcd.0-usb-0:1:1.0-event-kbd').write(pressBytes(RED));
  input('platform-button@1a-event').write(pressBytes(PLAY));
  const encoder = input('platform-rotary@10-event');
  encoder.write(turnBytes(-1));
  const led = ledFile(place('sys/class/leds/peertail/brightness'));
  await expect.poll(() => heard).toEqual(['play', -1]);
  await expect.poll(problems).toBe('');
  expect(led.value()).toBe('1');

  rmSync(encoder.path);
  await expect.poll(problems).toMatch(/^No rotary encoder found/);
  fifo(encoder.path).write(turnBytes(1));
  await expect.poll(() => heard).toEqual(['play', -1, 1]);
});

test('an ordinary computer is not told that it lacks buttons, but for the help', () => {
  const { hardware, problems } = machine();
  expect(problems()).toBe('');
  expect(hardware.report).toEqual([expect.stringContaining('None found')]);
});

test('a folder is no input', () => {
  expect(machine(undefined, { inputs: [tempDir()] }).problems()).toContain('it is a folder');
});

test('a missing permission comes with its fix', () => {
  const denied = Object.assign(new Error('permission denied'), { code: 'EACCES' });
  expect(inputProblem('/dev/input/event0', denied)).toMatch(/No permission.*event0.*usermod -aG input/);
  expect(ledProblem('/sys/led', denied)).toMatch(/No permission.*udev rule/);
});

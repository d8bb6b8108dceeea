// `peertail` on a real pseudo-terminal, as a user at a keyboard runs it.
import { spawn } from '@lydell/node-pty';
import { CLI, onCleanup, tempDir, until } from './processes.ts';

export function onTerminal(args: string[], env = {}) {
  const base = { PATH: process.env.PATH, TERM: 'xterm-256color', XDG_STATE_HOME: tempDir() };
  const pty = spawn(process.execPath, [CLI, ...args], { cols: 100, rows: 30, env: { ...base, ...env } });
  let running = true;
  const terminal = {
    pty,
    screen: '',
    exited: new Promise((resolve) =>
      pty.onExit(({ exitCode }) => {
        running = false;
        resolve(exitCode);
      }),
    ),
    waitFor: (pattern: RegExp) =>
      until(
        () => pattern.exec(terminal.screen),
        () => `${pattern} in:\n${terminal.screen}`,
      ),
  };
  pty.onData((text) => {
    terminal.screen += text;
  });
  onCleanup(() => running && process.kill(-pty.pid, 'SIGKILL'));
  return terminal;
}

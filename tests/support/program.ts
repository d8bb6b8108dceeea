// A user's program that imports the built package by its name.
import { ROOT, Running } from './processes.ts';

export function program(source: string, env = {}) {
  return new Running(process.execPath, ['--input-type=module', '-e', source], { cwd: ROOT, env });
}

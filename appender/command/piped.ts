// Runs a command with our standard input, our terminal and our process group. Only its output passes through us.
import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import type { ExitStatus } from '../../protocol/record.ts';
import { CannotRun, type RunningCommand } from './command.ts';
import { asOnTerminal, type Launch } from './environment.ts';
import { openPipes, type Pipe } from './pipes.ts';
import { Witness } from './witness.ts';

export async function startPiped(argv: Launch['argv'], encoding?: string): Promise<RunningCommand> {
  const onWindows = process.platform === 'win32';
  // There, npm and its like are batch files, which need the shell and its quoting.
  const launch = onWindows ? (await import('cross-spawn')).default : spawn;
  const pipes = onWindows ? undefined : openPipes();
  const {
    argv: [file, ...args],
    env,
  } = asOnTerminal(argv, encoding);
  let child: ChildProcess;
  try {
    child = launch(file, args, {
      env,
      stdio: ['inherit', pipes?.[0].write ?? 'pipe', pipes?.[1].write ?? 'pipe'],
    });
  } catch (error) {
    throw new CannotRun(argv[0], (error as NodeJS.ErrnoException).code);
  }
  const exited = new Promise<ExitStatus>((resolve, reject) => {
    child.on('exit', (code, signal) => resolve({ code, signal }));
    child.on('error', ({ code, syscall }: NodeJS.ErrnoException) => {
      if (syscall !== 'kill') reject(new CannotRun(argv[0], code));
    });
  });
  if (child.pid === undefined) await exited;
  const witness = new Witness();
  return {
    outputs: pipes
      ? { stdout: readEnd(pipes[0]), stderr: readEnd(pipes[1]) }
      : { stdout: child.stdout as Readable, stderr: child.stderr as Readable },
    exited,
    async relay(signal) {
      const alreadyHas = (await witness.reachedGroup(signal)) && !leadsOwnGroup(child);
      if (!alreadyHas) child.kill(signal);
    },
  };
}

function readEnd({ read, write }: Pipe): Readable {
  closeSync(write);
  return new Socket({ fd: read, readable: true, writable: false });
}

/** As `timeout` and shells do, which so miss what is sent to ours. */
function leadsOwnGroup({ pid }: ChildProcess): boolean {
  try {
    return process.platform !== 'win32' && process.kill(-(pid as number), 0);
  } catch {
    return false;
  }
}

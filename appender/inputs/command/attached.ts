// Runs a command with our standard input, our terminal and our process group. Only its output passes through us.
import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { fstatSync, openSync } from 'node:fs';
import type { Readable } from 'node:stream';
import type { ExitStatus } from '../../../protocol/stream/record.ts';
import { CannotRun, type CommandOptions, type Output, type RunningCommand } from './command.ts';
import { describeWrapper } from './enclosing.ts';
import { forPipes, type Launch } from './environment.ts';
import { GroupSignals } from './group-signals.ts';
import { identityOf } from './identity.ts';
import { INHERITED } from './inherited.ts';
import type { Capture } from './output.ts';
import { OutputTerminal } from './output-terminal.ts';
import { openPipes } from './pipes.ts';
import { suspendWith } from './suspension.ts';

/** For standard output, and for standard error unless it shares that. Where one is missing, Node makes it. */
type Captures = (Capture | undefined)[];

export async function startAttached(argv: Launch['argv'], options: CommandOptions): Promise<RunningCommand> {
  const onWindows = process.platform === 'win32';
  // There, npm and its like are batch files, which need the shell and its quoting.
  const launch = onWindows ? (await import('cross-spawn')).default : spawn;
  const captures = openCaptures();
  const {
    argv: [file, ...args],
    env,
  } = launchOf(argv, captures, options);
  let child: ChildProcess;
  try {
    child = launch(file, args, { env, stdio: stdioOf(captures) });
  } catch (error) {
    throw new CannotRun(argv[0], (error as NodeJS.ErrnoException).code);
  }
  const exited = new Promise<ExitStatus>((resolve, reject) => {
    child.on('exit', (code, signal) => {
      for (const capture of captures) capture?.expectEnd();
      resolve({ code, signal });
    });
    child.on('error', ({ code, syscall }: NodeJS.ErrnoException) => {
      if (syscall !== 'kill') reject(new CannotRun(argv[0], code));
    });
  });
  if (child.pid === undefined) await exited;
  else if (!onWindows) suspendWith(child.pid);
  const groupSignals = new GroupSignals();
  return {
    outputs: captures.map(
      (capture, index): Output => ({
        name: index === 0 ? 'stdout' : 'stderr',
        from: capture ?? (child.stdio[index + 1] as Readable),
        onTerminal: capture instanceof OutputTerminal,
      }),
    ),
    exited,
    async relay(signal) {
      const alreadyHas = (await groupSignals.reachedGroup(signal)) && !leadsOwnGroup(child);
      if (!alreadyHas) child.kill(signal);
    },
  };
}

function openCaptures(): Captures {
  const shared = outputsAreJoined() ? openPipes(1) : [];
  if (shared.length > 0) return shared;
  const terminals = [OutputTerminal.open(1), OutputTerminal.open(2)];
  if (terminals[1] && identityOf(1) === identityOf(2)) terminals[0]?.shareScreenWith(terminals[1]);
  const pipes = openPipes(terminals.filter((terminal) => !terminal).length);
  return terminals.map((terminal) => terminal ?? pipes.shift());
}

/** As after `2>&1` into a file or pipe. Only one pipe for both keeps their lines in order. */
function outputsAreJoined(): boolean {
  const identity = identityOf(1);
  return identity !== undefined && identity === identityOf(2) && !fstatSync(1).isCharacterDevice();
}

function launchOf(argv: Launch['argv'], captures: Captures, { session, encoding }: CommandOptions): Launch {
  const writeEnds = captures.every((capture) => capture !== undefined)
    ? captures.map(({ writeEnd }) => writeEnd)
    : undefined;
  const launch = { argv, env: { ...process.env, ...describeWrapper(session, writeEnds) } };
  const piped = captures.map((capture) => !(capture instanceof OutputTerminal));
  return piped.includes(true) ? forPipes(launch, piped[0] === true, encoding) : launch;
}

function stdioOf(captures: Captures): StdioOptions {
  const stdio: StdioOptions = [
    'inherit',
    captures[0]?.writeEnd ?? 'pipe',
    captures.at(-1)?.writeEnd ?? 'pipe',
  ];
  for (const descriptor of INHERITED) stdio[descriptor] = descriptor;
  // node-pty lets our end be inherited. A command that held it would hang, instead of failing, if we were killed.
  for (const capture of captures)
    if (capture instanceof OutputTerminal) stdio[capture.readEnd] = openSync('/dev/null', 'r');
  return Array.from(stdio, (entry) => entry ?? 'ignore');
}

/** As `timeout` and shells do, which so miss what is sent to ours. */
function leadsOwnGroup({ pid }: ChildProcess): boolean {
  try {
    return process.platform !== 'win32' && process.kill(-(pid as number), 0);
  } catch {
    return false;
  }
}

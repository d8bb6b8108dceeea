// Programs run bare and wrapped in a shell under tmux. The user must see no difference.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CLI, tempDir, until } from '../support/processes.ts';
import { Tmux } from '../support/tmux.ts';
import { BUN, offlineFlags } from '../support/wrapping.ts';

interface Case {
  /** Typed at the prompt. $W is nothing, or the wrapper. */
  line: string;
  /** The file `p`. */
  program?: string;
  user?(terminal: Tmux): Promise<unknown>;
  /** What the bare run shows, so that two equal failures do not pass. */
  shows: RegExp;
  alsoTty?: boolean;
}

const WAITING = 'console.log("waiting"); setInterval(() => {}, 1000)';
const ANSWERING = 'echo waiting; read -r line; echo "got $line"';
const FLOOD = 'for (let i = 1; i <= 20000; i++) console.log("line " + i);';

/** Waits for each pattern in turn, and presses the keys after it. */
const steps =
  (...list: [RegExp, ...string[]][]) =>
  async (terminal: Tmux) => {
    for (const [pattern, ...keys] of list) {
      await terminal.waitFor(pattern);
      terminal.press(...keys);
    }
  };

const CASES: Record<string, Case> = {
  'a number taken from Node has no colour': {
    line: '$W sh p',
    program: 'PORT=$(node -p 3000+1); printf %s "$PORT" | wc -c',
    shows: /^4$/m,
  },
  'the outputs are terminals of our size, and need no variable': {
    line: '$W node p',
    program: `const { stdout, stderr, env } = process;
      console.log(stdout.columns, stderr.rows, stdout.hasColors(), env.FORCE_COLOR, env.NODE_OPTIONS, env.LD_PRELOAD)`,
    shows: /100 30 true undefined undefined undefined/,
  },
  'the size follows the window': {
    line: '$W node p',
    program: `process.stdout.on('resize', () => { console.log(process.stdout.columns); process.exit(); }); ${WAITING}`,
    user: (terminal) => terminal.waitFor(/waiting/).then(() => terminal.resize(90, 30)),
    shows: /^90$/m,
    alsoTty: true,
  },
  'only a redirected output is no terminal': {
    line: '$W sh p 2>err; cat err',
    program: 'test -t 1 && echo out; test -t 2 || echo redirected >&2',
    shows: /out\nredirected/,
  },
  'Node floods and crashes': {
    line: '$W node p 2>/dev/null',
    program: `${FLOOD} throw 1`,
    shows: /line 20000\n.*\nstatus 1/,
  },
  'Bun floods and crashes': {
    line: '$W $BUN ./p 2>/dev/null',
    program: `${FLOOD} throw 1`,
    shows: /line 20000\n.*\nstatus 1/,
  },
  'a status on one output does not erase the lines of the other': {
    line: '$W node p',
    program: `const { stdout, stderr } = process;
      const status = () => stdout.write('\\nrunning\\n');
      const erase = () => stdout.write('\\r\\x1b[K\\r\\x1b[1A'.repeat(2));
      status();
      process.stdin.once('data', () => {
        stdout.write('\\x1b[1A');
        erase(); stderr.write('result\\n'); status();
        process.stdin.once('data', () => { stdout.write('\\x1b[1A'); erase(); process.exit(); });
      });`,
    user: steps([/running/, 'Enter'], [/result/, 'Enter']),
    shows: /node p\nresult\nready/,
  },
  'a killed Ruby has shown its line': {
    line: '$W ruby p',
    program: 'puts "before"; Process.kill(:KILL, $$)',
    shows: /before\nKilled/,
  },
  "Node's REPL has its history, and can be suspended": {
    line: '$W node',
    user: steps(
      [/^>$/m, '6*7', 'Enter'],
      [/^42\n>$/m, 'Up', 'Enter'],
      [/^42\n.*\n42\n>$/m, 'C-z'],
      [/Stopped.*\nready>$/, 'fg', 'Enter'],
      [/fg\n.*\n>$/, 'C-d'],
    ),
    shows: /42\n> 6\*7\n42/,
  },
  'a pager gets its keys': {
    line: 'seq 100 >n; $W less -X n',
    user: steps([/^n$/m, 'G'], [/\(END\)/, 'q']),
    shows: /^100$/m,
    alsoTty: true,
  },
  'a curses program gets a key without Enter': {
    line: '$W python3 p; stty -a | grep -o " icanon"',
    program: `import curses
def main(screen): screen.addstr("waiting"); return screen.getkey()
print("got", curses.wrapper(main))`,
    user: steps([/waiting/, 'k']),
    shows: /got k\n icanon/,
    alsoTty: true,
  },
  'Ctrl-C ends a loop': {
    line: 'for i in 1 2 3; do $W node p; done',
    program: WAITING,
    user: steps([/waiting/, 'C-c']),
    shows: /done\nwaiting\n\^C\n.*\nstatus 130/,
    alsoTty: true,
  },
  'Ctrl-Z and fg': {
    line: '$W sh p',
    program: ANSWERING,
    user: steps([/waiting/, 'C-z'], [/Stopped.*\nready>$/, 'fg', 'Enter'], [/fg\n.*sh p$/, 'hi', 'Enter']),
    shows: /got hi/,
    alsoTty: true,
  },
  'a background job runs': {
    line: 'set +b; { $W sh p & } 2>/dev/null; wait $! 2>/dev/null',
    program: 'echo ran; exit 3',
    shows: /ran\n.*\nstatus 3/,
    alsoTty: true,
  },
  'piped input is not shown, however long its line': {
    line: 'printf "secret%09000d\\n" 0 | $W wc -c',
    shows: /^9007$/m,
    alsoTty: true,
  },
  'both outputs keep their order in one file': {
    line: '$W sh p >f 2>&1; cat f',
    program: 'for i in $(seq 200); do echo out $i; echo err $i >&2; done',
    shows: /out 199\nerr 199\nout 200\nerr 200/,
  },
  'and in one pipe': {
    line: '$W sh p 2>&1 | cat',
    program: 'for i in $(seq 200); do echo out $i; echo err $i >&2; done',
    shows: /out 199\nerr 199\nout 200\nerr 200/,
  },
};

let wrappers: { plain: string; tty: string };
beforeAll(async () => {
  const start = `${process.execPath} ${CLI} ${(await offlineFlags()).join(' ')}`;
  wrappers = { plain: `${start} --`, tty: `${start} --tty --` };
});

function open(W: string, program = '') {
  const terminal = new Tmux({ W, BUN, XDG_STATE_HOME: tempDir() });
  writeFileSync(join(terminal.folder, 'p'), program);
  return terminal;
}

async function screenAfter(W: string, { line, program, user }: Case) {
  const terminal = open(W, program);
  await terminal.enter(line);
  await user?.(terminal);
  await terminal.enter('echo status $?');
  await terminal.waitFor(/status \d+\nready>$/);
  return terminal.screen;
}

test.each(Object.entries(CASES))('%s', async (_, example) => {
  const bare = await screenAfter('', example);
  expect(bare).toMatch(example.shows);
  expect(await screenAfter(wrappers.plain, example)).toBe(bare);
  if (example.alsoTty) expect(await screenAfter(wrappers.tty, example), '--tty').toBe(bare);
});

test.each(['plain', 'tty'] as const)('closing the terminal adds no SIGHUP: %s', async (mode) => {
  const program = `const note = (text) => require('fs').appendFileSync('signals', text);
    process.on('SIGHUP', () => note('HUP ')).on('SIGUSR2', () => { note('end'); process.kill(process.pid, 'SIGKILL'); });
    require('fs').writeFileSync('parent', String(process.ppid)); ${WAITING}`;
  const terminal = open(wrappers[mode], program);
  await terminal.enter('$W node p');
  await terminal.waitFor(/waiting/);
  terminal.close();
  await until(() => terminal.read('signals'));
  const wrapper = Number(terminal.read('parent'));
  // The kernel's own, which may come at any time after the shell's. SIGUSR2 follows it on the same way.
  process.kill(wrapper, 'SIGHUP');
  process.kill(wrapper, 'SIGUSR2');
  await until(() => terminal.read('signals').endsWith('end'));
  // A bare program hears from the shell and from the kernel too.
  expect(terminal.read('signals')).toMatch(mode === 'tty' ? /^HUP end$/ : /^(HUP ){1,2}end$/);
});

test('our messages stay out of a password prompt', async () => {
  const program = `import getpass
print(len(getpass.getpass()))`;
  const terminal = open(wrappers.plain.replace(' --quiet', ''), program);
  await terminal.enter('$W python3 p');
  await terminal.waitFor(/Password:/);
  terminal.press('abc', 'Enter');
  await terminal.waitFor(/ready>$/);
  expect(terminal.screen).toMatch(/python3 p\npeertail: Streaming to .*\n(.*\n)*Password:\n/);
  expect(terminal.screen).toMatch(/^3$/m);
});

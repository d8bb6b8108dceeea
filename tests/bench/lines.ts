// The same log lines for every benchmark: varied as real ones are, so that they compress about as well.

const LEVELS = ['info', 'info', 'info', 'info', 'debug', 'info', 'warn', 'info', 'info', 'error'];
const MESSAGES = ['request served', 'cache miss', 'query finished', 'order placed', 'retrying upstream call'];
const PATHS = ['/api/orders', '/api/cart', '/api/products', '/api/users', '/healthz'];
const START = Date.UTC(2026, 0, 1);

function scramble(index: number) {
  const mixed = Math.imul(index ^ (index >>> 15), 0x2c1b3c6d);
  return (mixed ^ (mixed >>> 13)) >>> 0;
}

/** About 190 bytes, with nested fields. `n` is the index. */
export function jsonLine(index: number) {
  const dice = scramble(index);
  return JSON.stringify({
    level: LEVELS[dice % 10],
    time: START + index * 3,
    msg: MESSAGES[(dice >>> 4) % 5],
    n: index,
    trace_id: scramble(index >>> 2)
      .toString(16)
      .padStart(8, '0'),
    http: {
      method: dice & 256 ? 'GET' : 'POST',
      path: PATHS[(dice >>> 9) % 5],
      status: dice % 10 === 9 ? 500 : 200,
    },
    ms: (dice >>> 12) % 400,
    user: { id: (dice >>> 20) % 500 },
  });
}

export function textLine(index: number) {
  const dice = scramble(index);
  const head = `${new Date(START + index * 3).toISOString()} ${LEVELS[dice % 10].toUpperCase()}`;
  return `${head} [worker-${dice % 8}] ${MESSAGES[(dice >>> 4) % 5]} for ${PATHS[(dice >>> 9) % 5]} in ${(dice >>> 12) % 400} ms (#${index})`;
}

/** Each line ends with a newline. */
export function jsonLines(count: number, line = jsonLine) {
  return Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
}

type Roll = (sides: number) => number;

const pick = <T>(roll: Roll, choices: T[]): T => choices[roll(choices.length)];
const hex = (roll: Roll) => scramble(roll(2 ** 30)).toString(16);
const NAMES = ['Ada Lovelace', 'José Ñandú', 'Zoë Müller', '山田太郎', 'Ольга', "Pat O'Neil", 'Sam 🚀'];

/** What four kinds of logger put around an event's fields. */
const ENVELOPES: ((level: string, time: number, message: string, fields: object) => object)[] = [
  (level, time, msg, fields) => ({
    level: { debug: 20, info: 30, warn: 40, error: 50 }[level],
    time,
    pid: 4242,
    hostname: 'web-1',
    ...fields,
    msg,
  }),
  (level, time, message, fields) => ({ level, message, ...fields, timestamp: new Date(time).toISOString() }),
  (level, time, msg, fields) => ({ level, ts: time / 1000, caller: 'server/main.go:81', msg, ...fields }),
  (level, time, msg, fields) => ({
    time: new Date(time).toISOString(),
    level: level.toUpperCase(),
    msg,
    ...fields,
  }),
];

const EVENTS: ((roll: Roll) => [message: string, fields: object])[] = [
  (roll) => [
    'request served',
    { http: { method: pick(roll, ['GET', 'POST']), path: pick(roll, PATHS), status: 200 }, ms: roll(400) },
  ],
  (roll) => ['cache miss', { key: `cart:${hex(roll)}`, stale: roll(2) === 0 }],
  (roll) => [
    'query finished',
    { sql: `SELECT "id"\n\tFROM "orders" WHERE total > ${roll(900)}`, rows: roll(50), ms: roll(9000) / 100 },
  ],
  (roll) => [
    `order ${roll(100_000)} placed`,
    { items: Array.from({ length: 1 + roll(3) }, () => ({ sku: hex(roll), count: 1 + roll(4) })) },
  ],
  (roll) => [`${pick(roll, NAMES)} signed in`, { user: { id: roll(500), roles: ['member'], team: null } }],
  (roll) => ['retrying upstream call', { attempt: 1 + roll(5), url: `https://pay.example/v1/${hex(roll)}` }],
  (roll) => ['file saved', { path: `C:\\uploads\\${hex(roll)}.png`, bytes: roll(5_000_000) }],
  (roll) => [
    `job "${pick(roll, MESSAGES)}" done`,
    { queue: pick(roll, ['mail', 'billing']), job: roll(9999) },
  ],
  (roll) => ['heartbeat', { memory: { rss: roll(2 ** 29), heap: roll(2 ** 27) }, load: roll(400) / 100 }],
  (roll) => ['payment declined', { err: { type: 'CardError', stack: stackTrace(roll).join('\n') } }],
];

function stackTrace(roll: Roll): string[] {
  const frame = (name: string) => `    at ${name} (/srv/app/${name}.js:${1 + roll(300)}:${1 + roll(60)})`;
  return [`Error: card ${roll(10_000)} was declined`, ...['charge', 'checkout', 'route'].map(frame)];
}

/** Throws that depend on the seed alone. */
function seededRoll(seed: number): Roll {
  let state = scramble(seed + 1);
  return (sides) => {
    state = scramble(state + 0x9e3779b9);
    return state % sides;
  };
}

/**
 * One line of a stream as real ones are: 80% JSON in 40 shapes, each with two optional fields, with escapes
 * and text beyond ASCII; 16% plain lines; 4% the lines of stack traces.
 */
export function mixedLine(index: number): string {
  const place = index % 100;
  if (place >= 96) return stackTrace(seededRoll(index - place))[place - 96];
  const roll = seededRoll(index);
  if (roll(6) === 0)
    return roll(4) ? textLine(index) : `mail to ${pick(roll, NAMES)} sent in ${roll(900)} ms`;
  const [message, fields] = pick(roll, EVENTS)(roll);
  const optional = { trace_id: roll(2) ? hex(roll) : undefined, tenant: roll(5) ? undefined : roll(40) };
  const envelope = pick(roll, ENVELOPES);
  return JSON.stringify(envelope(pick(roll, LEVELS), START + index * 3, message, { ...fields, ...optional }));
}

const LOADED_AT = Date.now();

/** Each has a message of its own, for searches to find. A million of them end about now. */
export function orderLine(n: number): string {
  return JSON.stringify({
    level: n % 97 ? 30 : 50,
    time: LOADED_AT - 1_000_000 + n,
    msg: `request completed for ord-${n}`,
    trace_id: (Math.imul(n >> 2, 2_654_435_761) >>> 0).toString(16).padStart(8, 'f').repeat(2),
    req: { method: 'GET', path: `/api/items/${n % 500}` },
    user: { id: `u${n % 1000}` },
    status: n % 97 ? 200 : 500,
    ms: (n * 7919) % 1000,
  });
}

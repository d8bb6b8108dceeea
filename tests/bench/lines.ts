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

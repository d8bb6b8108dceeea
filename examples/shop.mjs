// A make-believe shop that logs as real services do: JSON with traces, plain text, and now and then an exception.
import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const PRODUCTS = ['teapot', 'lantern', 'notebook', 'umbrella', 'compass'];
const pick = (choices) => choices[randomInt(choices.length)];
const newId = (bytes) => randomBytes(bytes).toString('hex');
const log = (level, msg, fields) => console.log(JSON.stringify({ level, time: Date.now(), msg, ...fields }));

async function step(parent, msg, typicalMs, fields) {
  const ms = randomInt(1, typicalMs * 2);
  await sleep(ms);
  log('debug', msg, {
    trace_id: parent.trace_id,
    span_id: newId(4),
    parent_span_id: parent.span_id,
    ms,
    ...fields,
  });
}

function charge(order) {
  // The bug to find: orders in francs have no exchange rate.
  return order.total * { EUR: { rate: 1 }, USD: { rate: 0.92 } }[order.currency].rate;
}

async function browse(span) {
  const product = pick(PRODUCTS);
  await step(span, 'query products', 12, { db: { table: 'products', rows: randomInt(1, 20) } });
  return { method: 'GET', path: `/products/${product}`, status: randomInt(12) === 0 ? 404 : 200 };
}

async function checkout(span) {
  const order = {
    id: randomInt(1000, 9999),
    total: randomInt(5, 200),
    currency: pick(['EUR', 'EUR', 'USD', 'USD', 'CHF']),
  };
  await step(span, 'reserve stock', 25, { db: { table: 'stock', rows: 1 } });
  await step(span, 'call payment provider', 120, { order });
  try {
    log('info', 'order placed', { ...span, order: { ...order, euros: Math.round(charge(order)) } });
    return { method: 'POST', path: '/checkout', status: 201 };
  } catch (error) {
    console.error(error);
    return { method: 'POST', path: '/checkout', status: 500 };
  }
}

async function handleRequest() {
  const span = { trace_id: newId(8), span_id: newId(4) };
  const started = Date.now();
  const { method, path, status } = await pick([browse, browse, checkout])(span);
  const level = status >= 500 ? 'error' : status >= 400 ? 'warn' : 'info';
  log(level, `${method} ${path}`, {
    ...span,
    status,
    ms: Date.now() - started,
    user: { id: randomInt(1, 40) },
  });
}

console.log('\x1b[32mShop is open.\x1b[0m Press Ctrl-C to close it.');
for (let requests = 1; ; requests++) {
  void handleRequest();
  if (requests % 25 === 0) console.log(`cache: ${randomInt(80, 99)}% hits over ${requests} requests`);
  await sleep(randomInt(150, 900));
}

// Seeded log lines of an imaginary shop: traced JSON requests, and now and then plain text or a failure.

const ROUTES = [
  ['GET', '/api/products', 'list products'],
  ['GET', '/api/cart', 'load cart'],
  ['POST', '/api/cart/items', 'add to cart'],
  ['POST', '/api/checkout', 'check out'],
  ['GET', '/api/orders', 'list orders'],
];

/** Ends about now. */
export function shopLines(requests: number) {
  let seed = 7;
  const random = (below: number) => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % below;
  };
  const hex = () =>
    random(2 ** 28)
      .toString(16)
      .padStart(7, 'a');
  const lines: string[] = [];
  let time = Date.now() - requests * 390;
  for (let request = 0; request < requests; request++) {
    const [method, path, action] = ROUTES[random(ROUTES.length)];
    const troubled = request > requests * 0.7 && request < requests * 0.8;
    const failed = path === '/api/checkout' && random(troubled ? 1 : 6) === 0;
    const [trace_id, root, query, charge] = [hex() + hex(), hex(), hex(), hex()];
    const log = (after: number, level: string, msg: string, fields: object) => {
      time += after;
      lines.push(JSON.stringify({ time, level, msg, trace_id, ...fields }));
    };
    const started = time + random(500 + Math.round(Math.sin(request / 40) * 380));
    time = started;
    const [queryMs, chargeMs] = [3 + random(troubled ? 420 : 60), 80 + random(failed ? 900 : 200)];
    log(0, 'debug', action, {
      span_id: root,
      user: { id: 100 + random(40), plan: random(4) ? 'free' : 'pro' },
    });
    const slow = queryMs > 58;
    log(queryMs + 2, slow ? 'warn' : 'info', slow ? 'slow query on inventory' : 'inventory read', {
      span_id: query,
      parent_span_id: root,
      ms: queryMs,
      rows: random(80),
    });
    if (path === '/api/checkout') {
      const err = failed ? { type: 'GatewayTimeout', attempts: [{ after: 250 }, { after: 500 }] } : undefined;
      log(
        chargeMs + 1,
        failed ? 'error' : 'info',
        failed ? 'payment failed: the gateway timed out' : 'card charged',
        { span_id: charge, parent_span_id: root, ms: chargeMs, order: `ord-${4000 + request}`, err },
      );
    }
    log(4, 'info', `${method} ${path}`, {
      span_id: root,
      status: failed ? 502 : 200,
      ms: time + 4 - started,
      req: { method, path },
    });
  }
  return lines;
}

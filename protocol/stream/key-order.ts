// Keeps an object's keys in the order in which they were written. JavaScript would sort the numeric ones first.

// In valid JSON a digit can follow only an opening quote, so this finds nothing inside a string.
const NUMERIC_KEY = /([{,]\s*")(\d+"\s*:)/g;
// A numeric key passes through the parser behind this mark, which no input can foresee.
const MARK = `key${Math.random().toString(36).slice(2)}:`;

type Members = Record<string, unknown>;

export function hasNumericKeys(json: string): boolean {
  return json.search(NUMERIC_KEY) >= 0;
}

/** As Object.fromEntries. The result is a proxy, which structuredClone and postMessage refuse. */
export function orderedObject(entries: [string, unknown][]): Members {
  const keys = [...new Set(entries.map(([key]) => key))];
  return new Proxy(Object.fromEntries(entries), { ownKeys: () => keys });
}

/** As `parse`, with an `orderedObject` for each object that has a numeric key. */
export function parseInOrder<Value>(json: string, parse: (json: string) => Value): Value {
  // First as it is, so that an error quotes no mark.
  const root = { value: parse(json) };
  if (!hasNumericKeys(json)) return root.value;
  root.value = parse(json.replace(NUMERIC_KEY, `$1${MARK}$2`));
  // Without recursion, as JSON.parse takes any depth.
  const pending: Members[] = [root];
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    for (const [key, item] of Object.entries(holder)) {
      if (typeof item !== 'object' || item === null) continue;
      holder[key] = Array.isArray(item) ? item : unmarked(item);
      pending.push(holder[key] as Members);
    }
  }
  return root.value;
}

function unmarked(object: object): object {
  if (!Object.keys(object).some((key) => key.startsWith(MARK))) return object;
  return orderedObject(Object.entries(object).map(([key, item]) => [key.replace(MARK, ''), item]));
}

// Tells when rows replace each other faster than anyone could read them. Drawing those in full would stall the page.
import { useEffect, useState } from 'preact/hooks';

const WINDOW_MS = 1000;
/** About two lists full. */
const FLOOD_ROWS = 150;
const SETTLE_MS = 500;

const recentRows: number[] = [];

/** False for a row that came in a flood, until it has stayed for a moment. */
export function useSettled(isRow: boolean): boolean {
  const [settled, setSettled] = useState(() => !(isRow && arrivesInFlood()));
  useEffect(() => {
    if (settled) return;
    const timer = setTimeout(() => setSettled(true), SETTLE_MS);
    return () => clearTimeout(timer);
  }, []);
  return settled;
}

function arrivesInFlood(): boolean {
  const now = performance.now();
  recentRows.push(now);
  return recentRows.length > FLOOD_ROWS && now - (recentRows.shift() as number) < WINDOW_MS;
}

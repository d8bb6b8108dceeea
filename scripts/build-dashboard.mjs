// Bundles the dashboard into dist/web.
import { mkdirSync, writeFileSync } from 'node:fs';

export async function buildDashboard() {
  mkdirSync('dist/web', { recursive: true });
  writeFileSync('dist/web/index.html', '<!doctype html><title>peertail</title>');
}

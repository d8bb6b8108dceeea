// A service worker that lets a reload work after the server has gone, as it does when a command that
// hosts it ends. The server's answer always wins. Scripts and styles come from the browser's own cache.

interface WorkerEvent extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
  waitUntil(work: Promise<unknown>): void;
}

declare function skipWaiting(): Promise<void>;

const CACHE = 'peertail-1';
const KEPT = ['/', '/config.json', '/assets/icon.svg'];
const PAGE = /^\/(s\/|public)/;

addEventListener('install', (event) => {
  const filled = caches.open(CACHE).then((cache) => cache.addAll(KEPT));
  (event as WorkerEvent).waitUntil(filled.then(() => skipWaiting()));
});

addEventListener('fetch', (plain) => {
  const event = plain as WorkerEvent;
  const { pathname, origin } = new URL(event.request.url);
  const path = PAGE.test(pathname) ? '/' : pathname;
  if (origin !== location.origin || event.request.method !== 'GET' || !KEPT.includes(path)) return;
  event.respondWith(
    fetch(event.request).then(
      (response) => {
        const copy = response.clone();
        if (response.ok) event.waitUntil(caches.open(CACHE).then((cache) => cache.put(path, copy)));
        return response;
      },
      async () => (await caches.match(path)) ?? Response.error(),
    ),
  );
});

export {};

// Makes the page independent of its server, which goes when the command that hosts it ends.

/** Failures are left to whatever needs the file. */
export function keepAssets(): void {
  // There are no service workers on plain http from another machine.
  navigator.serviceWorker?.register('/assets/offline.js', { scope: '/' }).catch(() => {});
  for (const url of document.querySelector<HTMLMetaElement>('meta[name=later]')?.content.split(' ') ?? []) {
    fetch(url)
      .then((response) => response.blob())
      .catch(() => {});
  }
}

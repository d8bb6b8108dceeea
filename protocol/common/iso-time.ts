// Times as ISO 8601 in UTC, for the paths that write one for every entry.

/** Formatting a date is dear, and neighbours mostly share their second, or more. Make one for each series of times. */
export function isoTimes(): (epochMs: number) => string {
  let lastSecond = Number.NaN;
  let lastSecondText = '';
  let lastMs = Number.NaN;
  let lastText = '';
  return (epochMs) => {
    if (epochMs === lastMs) return lastText;
    const second = Math.floor(epochMs / 1000);
    if (second !== lastSecond) {
      lastSecondText = new Date(second * 1000).toISOString().slice(0, -4);
      lastSecond = second;
    }
    lastMs = epochMs;
    lastText = `${lastSecondText}${String(Math.floor(epochMs - second * 1000)).padStart(3, '0')}Z`;
    return lastText;
  };
}

// The part of `process` that simple-peer uses. Microtasks, unlike timers, run at once in a background tab.
export const process = {
  env: {},
  nextTick: (callback, ...args) => queueMicrotask(() => callback(...args)),
};

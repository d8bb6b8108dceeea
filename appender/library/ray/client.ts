// What all the dumps of one destination share: the transport, the project's name, counters and timers.
import { randomUUID } from 'node:crypto';
import type { RayPayload } from '../../../protocol/stream/ray.ts';
import type { Transport } from './transport.ts';

export interface Counter {
  /** Each count replaces the entry of the one before. */
  uuid: string;
  times: number;
}

export class Client {
  project = '';
  readonly counters = new Map<string, Counter>();
  /** How often each `limit` or `once` in the source was passed. */
  readonly passes = new Map<string, number>();
  readonly timers = new Map<string, { started: number; lap: number }>();

  constructor(readonly transport: Transport) {}

  count(key: string): Counter {
    const counter = this.counters.get(key) ?? { uuid: randomUUID(), times: 0 };
    this.counters.set(key, counter);
    counter.times++;
    return counter;
  }

  pass(place: string): number {
    const passes = (this.passes.get(place) ?? 0) + 1;
    this.passes.set(place, passes);
    return passes;
  }

  /** Starts the timer, or reads it. */
  lap(name: string): RayPayload {
    const now = performance.now();
    const timer = this.timers.get(name);
    this.timers.set(name, { started: timer?.started ?? now, lap: now });
    return measurePayload(name, timer && now - timer.started, timer && now - timer.lap);
  }
}

/** Without times, for a timer that has just started. */
export function measurePayload(name: string, totalMs?: number, lapMs = totalMs): RayPayload {
  const memory = totalMs === undefined ? 0 : process.resourceUsage().maxRSS * 1024;
  return {
    type: 'measure',
    content: {
      name,
      is_new_timer: totalMs === undefined,
      total_time: totalMs ?? 0,
      time_since_last_call: lapMs ?? 0,
      max_memory_usage_during_total_time: memory,
      max_memory_usage_since_last_call: memory,
    },
  };
}

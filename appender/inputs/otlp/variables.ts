// The environment that sends a wrapped command's OpenTelemetry to us, promptly.

const ENDPOINT = 'OTEL_EXPORTER_OTLP_ENDPOINT';
const ENDPOINTS = [ENDPOINT, 'OTEL_EXPORTER_OTLP_LOGS_ENDPOINT', 'OTEL_EXPORTER_OTLP_TRACES_ENDPOINT'];
const LOOPBACK = /^(?:http:\/\/)?(?:localhost|127\.0\.0\.1|\[::1\]):(\d+)(?:\/|$)/;

// No protocol is named: the port takes all three, and the program may have the exporter for only one.
const DEFAULTS = {
  OTEL_LOGS_EXPORTER: 'otlp',
  OTEL_TRACES_EXPORTER: 'otlp',
  // An SDK holds spans for 5 s, and logs for 1 s.
  OTEL_BSP_SCHEDULE_DELAY: '100',
  OTEL_BLRP_SCHEDULE_DELAY: '100',
  // It silently drops what a burst adds beyond 2,048.
  OTEL_BSP_MAX_QUEUE_SIZE: '32768',
  OTEL_BLRP_MAX_QUEUE_SIZE: '32768',
};

/** Whatever the user has set stays. To OpenTelemetry, an empty variable is not set. */
export function setVariables(env: NodeJS.ProcessEnv, endpoint: string): void {
  for (const [name, value] of Object.entries({ [ENDPOINT]: endpoint, ...DEFAULTS })) env[name] ||= value;
}

/** The variables that name some other address than our ports. */
export function endpointsElsewhere(env: NodeJS.ProcessEnv, ports: number[]): string[] {
  return ENDPOINTS.filter((name) => env[name] && !ports.includes(Number(LOOPBACK.exec(env[name])?.[1])));
}

// The package's root: the logger, connections and dumps. Importing it loads no networking.
export {
  type Connection,
  type ConnectionInfo,
  close,
  connect,
  createConnection,
  flush,
  parseConnectionString,
} from './connection.ts';
export {
  createLogger,
  createLogger as logger,
  type LogData,
  type Logger,
  type LoggerOptions,
  type TraceOptions,
  type Tracer,
} from './logger.ts';
export type { NodeConnectionOptions as ConnectionOptions } from './options.ts';
export * from './ray/index.ts';

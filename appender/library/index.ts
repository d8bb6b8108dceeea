// The package's root: the logger, connections and dumps. Importing it loads no networking.
export {
  type Connection,
  type ConnectionInfo,
  close,
  connect,
  createConnection,
  flush,
  type NodeConnectionOptions as ConnectionOptions,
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
export * from './ray/index.ts';

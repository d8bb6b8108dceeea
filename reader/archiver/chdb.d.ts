// The part of chdb that we use. It is declared here because chdb is large, and installed only where it is needed.
declare module 'chdb/connection' {
  import type { ClickHouseClientConfigOptions } from '@clickhouse/client';

  export function createChdbConnection(options: {
    path: string;
  }): ClickHouseClientConfigOptions['connection'];
}

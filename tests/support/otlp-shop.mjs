// A shop with OpenTelemetry's own SDK: `node otlp-shop.mjs [proto|http|grpc]`. It makes one trace across two services.
import { setTimeout as sleep } from 'node:timers/promises';
import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { logs, SeverityNumber } from '@opentelemetry/api-logs';
import { NodeSDK, resources, tracing } from '@opentelemetry/sdk-node';

// With no argument, the environment alone sets up the first service.
const named = process.argv[2];
const { OTLPTraceExporter } = await import(`@opentelemetry/exporter-trace-otlp-${named ?? 'proto'}`);
const { OTLPLogExporter } = await import(`@opentelemetry/exporter-logs-otlp-${named ?? 'proto'}`);
const { BatchLogRecordProcessor } = await import('@opentelemetry/sdk-logs');
const sdk = new NodeSDK({
  serviceName: 'shop',
  ...(named && {
    traceExporter: new OTLPTraceExporter(),
    logRecordProcessors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter() })],
  }),
});
sdk.start();
const payments = new tracing.BasicTracerProvider({
  resource: resources.resourceFromAttributes({ 'service.name': 'payments' }),
  spanProcessors: [new tracing.BatchSpanProcessor(new OTLPTraceExporter())],
});

await trace
  .getTracer('web', '1.2')
  .startActiveSpan('POST /checkout', { kind: SpanKind.SERVER }, async (root) => {
    await sleep(10);
    logs.getLogger('cart').emit({
      severityNumber: SeverityNumber.WARN,
      body: 'card is about to expire',
      attributes: { items: 0, gift: false, note: '', total: 9.5, tags: ['a', 'é'], password: 'hunter2' },
    });
    const attributes = { 'http.response.status_code': 402 };
    const charge = payments
      .getTracer('bank')
      .startSpan('charge', { kind: SpanKind.CLIENT, attributes }, context.active());
    await sleep(10);
    charge.addEvent('retrying', { attempt: 2 });
    await sleep(10);
    charge.recordException(new TypeError('card declined'));
    await sleep(10);
    charge.setStatus({ code: SpanStatusCode.ERROR, message: 'declined' }).end();
    await sleep(10);
    root.end();
  });
await Promise.all([sdk.shutdown(), payments.shutdown()]);

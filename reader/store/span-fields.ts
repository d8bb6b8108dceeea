// The fields by which entries name their traces and spans, and say how long their work took.

export const TRACE_NAMES = ['trace_id', 'traceId', 'trace.id'];
export const SPAN_NAMES = ['span_id', 'spanId', 'span.id'];
export const PARENT_NAMES = ['parent_span_id', 'parentSpanId', 'parent_id', 'parentId', 'parent.id'];
export const TITLE_NAMES = ['span_name', 'spanName', 'span', 'operation'];
/** In milliseconds. An entry with one was written when its work ended. */
export const DURATION_NAMES = ['duration_ms', 'durationMs', 'ms', 'duration', 'elapsed_ms', 'responseTime'];

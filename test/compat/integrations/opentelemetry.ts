// Loaded ahead of the service. It exports spans to memory, and tells the test which frameworks they came from.
import { FastifyOtelInstrumentation } from '@fastify/otel';
import { ExpressInstrumentation } from '@opentelemetry/instrumentation-express';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { createRequire } from 'node:module';
import { tellOfSpan } from './spans.js';

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
new HttpInstrumentation();
new ExpressInstrumentation();
new FastifyOtelInstrumentation({ registerOnInitialization: true });
// A module is instrumented when it is required.
createRequire(import.meta.url)('http');

setInterval(() => {
  for (const span of exporter.getFinishedSpans()) tellOfSpan(span.instrumentationScope.name);
  exporter.reset();
}, 10).unref();

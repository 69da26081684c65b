import './keelson-spans.js';
import { trace } from '@opentelemetry/api';
import type { Application } from 'keelson';

export function tracedBoot(app: Application) {
  return trace.getTracer('shop').startActiveSpan('start', (span) => app.boot().finally(() => span.end()));
}

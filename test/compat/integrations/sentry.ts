// Loaded ahead of the service. It traces every request, sends nothing, and tells the test which frameworks it traced.
import * as Sentry from '@sentry/node';
import { tellOfSpan } from './spans.js';

const client = Sentry.init({
  dsn: 'http://key@127.0.0.1/1',
  tracesSampleRate: 1,
  transport: () => ({ send: async () => ({}), flush: async () => true }),
});
client.on('spanEnd', (span) => tellOfSpan(Sentry.spanToJSON(span).attributes['sentry.origin']));

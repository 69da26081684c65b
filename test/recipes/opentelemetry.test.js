import assert from 'node:assert/strict';
import { beforeEach, describe, test } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { Application, ServiceProvider, injecting } from 'keelson';
import { runInScope } from 'keelson/node';
import { tracedBoot } from './.tmp/dist/traced-boot.js';
import { gate } from './workspace.js';

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
const tracer = trace.getTracer('test');
const inSpan = (name, work) => tracer.startActiveSpan(name, (span) => work().finally(() => span.end()));

/** The spans that have ended, in that order, each after the name of its parent. */
function ended() {
  const spans = exporter.getFinishedSpans();
  const names = new Map(spans.map((span) => [span.spanContext().spanId, span.name]));
  return spans.map(({ name, parentSpanContext: parent }) => (parent ? `${names.get(parent.spanId)} > ${name}` : name));
}

function appWith(connect, boot = (app) => app.makeAsync('repo')) {
  class Database extends ServiceProvider {
    boot() {
      return boot(this.app);
    }
    async shutdown() {}
  }
  return new Application({ providers: [Database] })
    .singleton('clock', () => ({ [Symbol.dispose]() {} }))
    .singleton('pool', connect)
    .singleton(
      'repo',
      injecting(['clock', 'pool'], () => ({})),
    );
}

describe('OpenTelemetry spans', () => {
  beforeEach(() => exporter.reset());

  test('a start is one trace, in which each span lasts until its step is over', async () => {
    const [connecting, connected] = [gate(), gate()];
    const app = appWith(async () => {
      connecting.open();
      await inSpan('connect', () => connected.opened);
      return { password: 'secret' };
    });
    const booted = tracedBoot(app);
    await connecting.opened;
    await setImmediate();
    assert.deepEqual(
      exporter.getFinishedSpans().map(({ name }) => name),
      ['build clock'],
    );
    connected.open();
    await booted;
    assert.deepEqual(ended(), [
      'build repo > build clock',
      'start > connect',
      'build repo > build pool',
      'boot Database > build repo',
      'start > boot Database',
      'start',
    ]);
    const contents = exporter
      .getFinishedSpans()
      .map(({ attributes, events, status }) => ({ attributes, events, status }));
    assert.deepEqual(contents, Array(6).fill({ attributes: {}, events: [], status: { code: SpanStatusCode.UNSET } }));
  });

  test('terminating has a span for each provider and each disposer', async () => {
    const app = appWith(async () => ({ [Symbol.asyncDispose]: () => setImmediate() }));
    await app.boot();
    exporter.reset();
    await inSpan('stop', () => app.terminate());
    assert.deepEqual(ended(), ['stop > shutdown Database', 'stop > dispose pool', 'stop > dispose clock', 'stop']);
  });

  for (const [how, fail] of Object.entries({
    throws: () => assert.fail(new Error('refused')),
    rejects: () => setImmediate().then(() => Promise.reject(new Error('refused'))),
  })) {
    test(`a factory that ${how} marks its span and those that waited for it`, async () => {
      await assert.rejects(tracedBoot(appWith(fail)), /refused/);
      const failed = exporter.getFinishedSpans().filter(({ status }) => status.code === SpanStatusCode.ERROR);
      assert.deepEqual(
        failed.map(({ name, events }) => [name, ...events.map(({ attributes }) => attributes['exception.message'])]),
        ['build pool', 'build repo', 'boot Database'].map((name) => [name, 'refused']),
      );
    });
  }

  test('a request gains a span only for a singleton that it builds, even if a provider started the server', async () => {
    const { open, opened } = gate();
    let served;
    const request = (app) => inSpan('request', () => runInScope(app, (scope) => scope.make('basket')));
    const app = appWith(assert.fail, (app) => void (served = opened.then(() => request(app)).then(() => request(app))));
    app.scoped(
      'basket',
      injecting(['clock'], () => ({ [Symbol.dispose]() {} })),
    );
    await app.boot();
    exporter.reset();
    open();
    await served;
    assert.deepEqual(ended(), ['request > build clock', 'request', 'request']);
  });
});

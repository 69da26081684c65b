// GraphQL Yoga answers with the Response of @whatwg-node/fetch, and Hono's Node server replaces the global Response.
import { getRequestListener } from '@hono/node-server';
import * as foreign from '@whatwg-node/fetch';
import { requestScope } from 'keelson/fetch';
import { expect, test } from 'vitest';
import { listen, state, withUnit } from './helpers.js';

test.each([
  ['GET', 'open'],
  ['HEAD', ''],
])('%s gets the status, headers and body of a library’s own Response', async (method, text) => {
  const { container, disposed } = withUnit();
  const inScope = requestScope(container);
  async function respond() {
    await state();
    const pull = async (controller) => (controller.enqueue(Buffer.from(await state())), controller.close());
    const headers = new foreign.Headers({ 'content-type': 'text/event-stream' });
    for (const cookie of ['a=1', 'b=2']) headers.append('set-cookie', cookie);
    return new foreign.Response(new foreign.ReadableStream({ pull }), { status: 201, headers });
  }
  const response = await fetch(await listen(getRequestListener((request) => inScope(request, respond))), { method });
  const { status, headers } = response;
  expect([status, headers.get('content-type'), headers.getSetCookie()]).toEqual([
    201,
    'text/event-stream',
    ['a=1', 'b=2'],
  ]);
  expect([await response.text(), await disposed]).toEqual([text, 'disposed']);
});

import { Container, injectable } from 'keelson';
import * as forExpress from 'keelson/express';
import { HttpRequest, HttpResponse, type RequestScopeOptions, requestScope } from 'keelson/fastify';
import * as forFetch from 'keelson/fetch';
import * as forHono from 'keelson/hono';
import * as forHttp from 'keelson/http';
import * as forKoa from 'keelson/koa';

const root = new Container();
declare const open: (host: string | null | undefined) => Container | undefined;

// Each token is also the type of what it gives.
@injectable([HttpRequest, HttpResponse])
export class Orders {
  constructor(
    readonly request: HttpRequest,
    readonly reply: HttpResponse,
  ) {}
}
export const given: [
  forExpress.HttpRequest,
  forExpress.HttpResponse,
  forFetch.HttpRequest,
  forHono.HttpRequest,
  forHono.HttpContext,
  forHttp.HttpRequest,
  forHttp.HttpResponse,
  forKoa.HttpRequest,
  forKoa.HttpResponse,
  forKoa.HttpContext,
] = [
  root.make(forExpress.HttpRequest),
  root.make(forExpress.HttpResponse),
  root.make(forFetch.HttpRequest),
  root.make(forHono.HttpRequest),
  root.make(forHono.HttpContext),
  root.make(forHttp.HttpRequest),
  root.make(forHttp.HttpResponse),
  root.make(forKoa.HttpRequest),
  root.make(forKoa.HttpResponse),
  root.make(forKoa.HttpContext),
];
// @ts-expect-error A request is no reply.
export const reply: HttpResponse = root.make(HttpRequest);

// The option `container` is given the adapter's own request.
export const options: RequestScopeOptions = { container: async (request) => open(request.hostname) };
requestScope(root, options);
forExpress.requestScope(root, { container: (request) => open(request.get('host')) });
forFetch.requestScope(root, { container: (request) => open(request.headers.get('host')) });
forHono.requestScope(root, { container: (context) => open(context.req.header('host')) });
forHttp.requestScope(root, { container: (request) => open(request.headers.host) });
forKoa.requestScope(root, { container: (context) => open(context.host) });
// @ts-expect-error It must give a container.
requestScope(root, { container: (request) => request.hostname });
// @ts-expect-error It must be a function.
requestScope(root, { container: root });

// Options that are typed for one adapter fit another.
const quiet: forExpress.RequestScopeOptions = { ambient: false };
requestScope(root, quiet);

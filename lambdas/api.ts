import { apiRoutes } from './routes/api-routes';
import { createApp } from './routes/app';
import { dashboardRoutes, pageIn, type PageSource } from './routes/dashboard';
import { functionUrlHandler, type UrlHandler } from './routes/function-url';
import { withAws } from './services/aws-context';
import type { Context } from './services/context';
import { baseLambdaContext, lazily } from './services/lambda-context';

export function createApi(context: Context, page: PageSource = pageIn(__dirname)): UrlHandler {
  const routes = [...apiRoutes, ...dashboardRoutes(page)];
  return functionUrlHandler(createApp(context, routes, '/openapi.json lists the routes.'));
}

export const handler = lazily(() => createApi(withAws(baseLambdaContext())));

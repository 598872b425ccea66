import { apiRoutes } from './routes/api-routes';
import { createApp } from './routes/app';
import { functionUrlHandler, type UrlHandler } from './routes/function-url';
import { withAws } from './services/aws-context';
import type { Context } from './services/context';
import { baseLambdaContext, lazily } from './services/lambda-context';

export function createApi(context: Context): UrlHandler {
  return functionUrlHandler(createApp(context, apiRoutes, '/openapi.json lists the routes.'));
}

export const handler = lazily(() => createApi(withAws(baseLambdaContext())));

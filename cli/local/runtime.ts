import { createApi } from '../../lambdas/api';
import type { Config } from '../../lambdas/model/config';
import type { UrlHandler } from '../../lambdas/routes/function-url';
import type { Context } from '../../lambdas/services/context';
import { checkFormat } from '../../lambdas/store/format';
import { localContext } from './context';
import { openStorage, type StorageOptions } from './storage';

export interface RuntimeOptions extends StorageOptions {
  readonly config: Config;
  readonly sweepSeconds: number;
}

/** The whole service in one process. */
export interface Runtime {
  readonly context: Context;
  readonly handler: UrlHandler;
  close(): Promise<void>;
}

export async function startRuntime(options: RuntimeOptions): Promise<Runtime> {
  const storage = await openStorage(options);
  const context = localContext(storage.stream.wire, options.config);
  await checkFormat(context.db).catch(async (error: unknown) => {
    await storage.close();
    throw error;
  });
  return { context, handler: createApi(context), close: () => storage.close() };
}

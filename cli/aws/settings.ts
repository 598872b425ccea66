import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';
import { messageOf, quote } from '../../lambdas/model/errors';
import { checkEnvironment } from '../../stacks/check-settings';
import { environments as shipped } from '../../stacks/environments';
import type { Environment, Environments } from '../../stacks/settings';
import { UserError } from '../errors';

const SETTINGS_FILE = 'stacks/environments.ts';

/** A project that has installed the package keeps its own file, in the same place as a clone does. */
function loadEnvironments(): Environments {
  const path = resolve(SETTINGS_FILE);
  if (!existsSync(path)) return shipped;
  const { outputFiles } = buildSync({
    entryPoints: [path],
    bundle: true,
    packages: 'external',
    platform: 'node',
    logLevel: 'silent',
    write: false,
  });
  const loaded: { exports: { environments?: Environments } } = { exports: {} };
  const run = compileFunction(outputFiles[0]?.text ?? '', ['module', 'exports', 'require'], {
    filename: path,
  });
  run.call(undefined, loaded, loaded.exports, createRequire(path));
  if (!loaded.exports.environments) throw new Error(`${path} must export "environments".`);
  return loaded.exports.environments;
}

export function settingsOf(name: string): Environment {
  try {
    const environments = new Map(Object.entries(loadEnvironments()));
    const settings = environments.get(name);
    if (!settings) {
      const known = [...environments.keys()].join(', ');
      throw new Error(`There is no environment ${quote(name)}. ${SETTINGS_FILE} has ${known}.`);
    }
    checkEnvironment(name, settings);
    return settings;
  } catch (cause) {
    throw new UserError(messageOf(cause), { cause });
  }
}

#!/usr/bin/env node
// Plain JavaScript: in a fresh clone it runs before anything is installed.
const { existsSync, mkdirSync, renameSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const bundle = join(root, 'dist', 'cli.js');

/** A checkout runs its source as it is now. Bundling takes a fraction of a second. */
function build() {
  require('../scripts/install').install({ dev: false });
  const { outputFiles } = require('esbuild').buildSync({
    entryPoints: [join(root, 'cli', 'main.ts')],
    bundle: true,
    packages: 'external',
    platform: 'node',
    supported: { 'dynamic-import': false },
    write: false,
  });
  // Two commands may start at once.
  mkdirSync(join(root, 'dist'), { recursive: true });
  writeFileSync(`${bundle}.${process.pid}`, outputFiles[0].contents);
  renameSync(`${bundle}.${process.pid}`, bundle);
}

if (existsSync(join(root, 'package-lock.json'))) build();
// npm runs scripts in the project's root, but the user's paths start where the user is.
if (process.env.npm_lifecycle_event === 'cli' && process.env.INIT_CWD && process.cwd() === root) {
  process.chdir(process.env.INIT_CWD);
}
require(bundle).main(process.argv);

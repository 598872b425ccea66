// Bundles the command into dist/cli.js. Plain JavaScript, so that it needs no development tool.
const { mkdirSync, renameSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const bundle = join(root, 'dist', 'cli.js');

function buildCli() {
  const { outputFiles } = require('esbuild').buildSync({
    entryPoints: [join(root, 'cli', 'main.ts')],
    absWorkingDir: root,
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

module.exports = { buildCli };
if (require.main === module) buildCli();

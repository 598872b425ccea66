// npm runs `prepare` to pack the package, and to install it from git. It also runs it after installing a
// checkout's own dependencies, perhaps without the development tools, and a checkout needs no build.
const { spawnSync } = require('node:child_process');
const { join, resolve } = require('node:path');
const { install } = require('./install');

const root = join(__dirname, '..');
const { npm_command: command, npm_config_local_prefix: project } = process.env;
const isOwnInstall = ['install', 'ci'].includes(command) && resolve(project ?? '/') === root;

if (!isOwnInstall) {
  install({ dev: true });
  const args = ['--import', 'tsx', 'scripts/build.ts'];
  process.exitCode = spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' }).status ?? 1;
}

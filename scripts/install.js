// Installs a checkout's dependencies when they are missing. Plain JavaScript: it runs before any tool exists.
const { spawnSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');

function packagesIn(lockfile) {
  try {
    return JSON.parse(readFileSync(join(root, lockfile), 'utf8')).packages;
  } catch {
    return {};
  }
}

/** Without `dev`, a first install leaves out the Terraform bindings and the test tools. */
function install({ dev }) {
  const installed = packagesIn('node_modules/.package-lock.json');
  const missing = Object.entries(packagesIn('package-lock.json')).some(
    ([path, wanted]) =>
      path !== '' &&
      !wanted.optional &&
      !wanted.devOptional &&
      (dev || !wanted.dev) &&
      installed[path]?.version !== wanted.version,
  );
  if (!missing) return;

  const withDev = dev || Object.values(installed).some((found) => found.dev);
  console.error('Installing dependencies...');
  // Every native module that is used ships prebuilt, so no script has to run and no compiler is needed.
  const command = `npm ci --ignore-scripts --no-audit --no-fund --loglevel=error --no-global --no-dry-run --${withDev ? 'include' : 'omit'}=dev`;
  // Standard output is kept for the command that follows, which may be an export.
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

module.exports = { install };
if (require.main === module) install({ dev: process.argv.includes('--dev') });

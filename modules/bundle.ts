import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

/** Files by their path inside a zip. */
export type Files = Readonly<Record<string, string | Uint8Array>>;

/** One CommonJS file with all that `entry` imports, the AWS SDK too. It holds no path of the machine. */
export function bundle(entry: string): Uint8Array {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    // The SDK's ES modules can be tree-shaken, and its CommonJS cannot.
    mainFields: ['module', 'main'],
    minify: true,
    legalComments: 'none',
    logLevel: 'silent',
    write: false,
  });
  return Buffer.concat(outputFiles.map((file) => file.contents));
}

/** Leaves exactly `files` in `directory`. */
export function writeFiles(directory: string, files: Files): void {
  rmSync(directory, { recursive: true, force: true });
  for (const [name, contents] of Object.entries(files)) {
    const path = join(directory, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents);
  }
}

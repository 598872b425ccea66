import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, quote } from '../../lambdas/model/errors';
import { UserError } from '../errors';

// The temporary folder is often small, and on another disk than the one that the user is looking at.
function cannotWrite(error: unknown): never {
  throw new UserError(
    `Cannot write a temporary file in ${quote(tmpdir(), 200)} (${messageOf(error)}). Name another folder in TMPDIR.`,
  );
}

/** A temporary file that has no name, so that it is gone however the process ends. */
export async function scratchFile(): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'sensorstack-')).catch(cannotWrite);
  const file = await open(join(folder, 'scratch'), 'a+', 0o600);
  await rm(folder, { recursive: true, force: true }).catch(() => undefined);
  return file;
}

export function appendScratch(file: FileHandle, data: string | Buffer): Promise<void> {
  return file.appendFile(data).catch(cannotWrite);
}

const CHUNK_BYTES = 64 * 1024;

/** The first `size` bytes of a file. It can be read again, and by several readers. */
export async function* bytesOf(file: FileHandle, size: number): AsyncGenerator<Buffer, void> {
  for (let position = 0; position < size;) {
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - position));
    const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

import type { Command } from 'commander';
import { addExport } from './export';
import { addImport } from './import';

/** Commands that move readings in and out. */
export const transferCommands: readonly ((program: Command) => void)[] = [addImport, addExport];

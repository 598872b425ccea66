import type { Command } from 'commander';
import { addReplay } from './replay';
import { addRestore } from './restore';

/** Commands that work on whole tables. */
export const operationCommands: readonly ((program: Command) => void)[] = [addRestore, addReplay];

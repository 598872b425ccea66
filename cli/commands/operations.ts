import type { Command } from 'commander';
import { addRebuild } from './rebuild';
import { addReplay } from './replay';
import { addRestore } from './restore';
import { addRetention } from './retention';

/** Commands that work on whole tables. */
export const operationCommands: readonly ((program: Command) => void)[] = [
  addRebuild,
  addRetention,
  addRestore,
  addReplay,
];

import type { Command } from 'commander';
import { addCost } from './cost';
import { addRebuild } from './rebuild';
import { addReplay } from './replay';
import { addRestore } from './restore';
import { addRetention } from './retention';

/** Commands for whoever runs an environment. */
export const operationCommands: readonly ((program: Command) => void)[] = [
  addRebuild,
  addRetention,
  addRestore,
  addReplay,
  addCost,
];

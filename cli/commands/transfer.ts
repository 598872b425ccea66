import type { Command } from 'commander';

/** Commands that move readings in and out. */
export const transferCommands: readonly ((program: Command) => void)[] = [];

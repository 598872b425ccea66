import type { Command } from 'commander';

/** Commands that work on whole tables. */
export const operationCommands: readonly ((program: Command) => void)[] = [];

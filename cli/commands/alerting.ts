import type { Command } from 'commander';

/** Commands for rules, channels and the status log. */
export const alertingCommands: readonly ((program: Command) => void)[] = [];

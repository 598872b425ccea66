import type { Command } from 'commander';
import { addAlert } from './alert';
import { addChannel } from './channel';
import { addRule } from './rule';
import { addStatus } from './status';

/** Commands for rules, channels, alerts and the status log. */
export const alertingCommands: readonly ((program: Command) => void)[] = [
  addRule,
  addChannel,
  addAlert,
  addStatus,
];

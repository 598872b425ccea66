import type { Environments } from './settings';

/** Each entry is a stack: `npx cdktf deploy dev`. docs/environments.md lists every setting. */
export const environments: Environments = {
  dev: {
    region: 'us-east-1',
    protected: false,
    logRetentionDays: 7,
  },

  prod: {
    region: 'us-east-1',
    // account: '123456789012',
    // alarmRecipients: ['oncall@example.com'],
    protected: true,
    logRetentionDays: 365,
    dashboard: true,
    relay: { allowHttp: false },
    tables: {
      // Devices write at a steady rate, which provisioned capacity serves for less.
      readings: {
        capacity: { mode: 'provisioned', read: { min: 25, max: 1000 }, write: { min: 25, max: 1000 } },
      },
    },
  },
};

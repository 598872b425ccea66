import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { href, useTitle } from '../router';
import { useShared } from '../session';
import { Tabs } from '../ui/layout';
import { Channels } from './channels';
import { Firing } from './firing';
import { LogSearch } from './log-search';
import { Rules } from './rules';

const TABS = [
  ['', 'Firing'],
  ['log', 'Status log'],
  ['rules', 'Rules'],
  ['channels', 'Channels'],
] as const;

export function AlertsView({ tab: asked, query }: { tab?: string; query: URLSearchParams }): VNode {
  useTitle('Alerts');
  const { canManage, alerts } = useShared();
  const tabs = canManage ? TABS : TABS.slice(0, 2);
  const tab = tabs.find(([name]) => name === asked)?.[0] ?? '';
  useEffect(() => void (tab === '' && alerts.data && alerts.reload()), []);
  return (
    <>
      <h1>Alerts</h1>
      <Tabs
        tabs={tabs.map(([name, label]) => ({
          label,
          href: href(name ? ['alerts', name] : ['alerts']),
          isCurrent: name === tab,
        }))}
      />
      {tab === 'log' ? (
        <LogSearch query={query} />
      ) : tab === 'rules' ? (
        <Rules />
      ) : tab === 'channels' ? (
        <Channels />
      ) : (
        <Firing />
      )}
    </>
  );
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceSummary } from '../../../client';
import { useDirectory } from '../fleet/directory';
import { keyOf, refresh } from '../load';
import { go, href } from '../router';
import { useShared } from '../session';
import { Form, Input, Select, type Values } from '../ui/form';
import { Await, Empty, Skeleton } from '../ui/states';
import { type LogKey, StatusLog } from './status-log';

const KEYS = [
  ['device', 'Device'],
  ['operator', 'Operator'],
  ['supervisor', 'Supervisor'],
] as const;

interface FilterProps {
  readonly by: LogKey;
  readonly name?: string;
  readonly state?: string;
  readonly devices: readonly string[];
}

function Filter({ by: first, name, state, devices }: FilterProps): VNode {
  const [by, setBy] = useState<string>(first);
  const show = (values: Values): void => {
    refresh(keyOf('status'));
    go(href(['alerts', 'log'], { by, name: values.text('name'), state: values.text('state') }));
  };
  return (
    <div class="card filter">
      <Form action="Show" submit={show}>
        <Select label="Log of a" name="by" value={first} options={KEYS} onChange={setBy} />
        <Input
          key={by}
          label={by === 'device' ? 'Id' : 'Name'}
          name="name"
          value={by === first ? name : ''}
          suggestions={by === 'device' ? devices : undefined}
          required
        />
        {by !== 'operator' && (
          <Input label="State starts with" name="state" value={state} placeholder="Any" />
        )}
      </Form>
    </div>
  );
}

function Search({ query, devices }: { query: URLSearchParams; devices: readonly DeviceSummary[] }): VNode {
  const { alerts } = useShared();
  // Until somebody chooses, a device in trouble is the likeliest. It stays, as another would wipe the form.
  const [likeliest] = useState(alerts.data?.[0]?.device ?? devices[0]?.id);
  const by = KEYS.find(([key]) => key === query.get('by'))?.[0] ?? 'device';
  const name = query.get('name') || (by === 'device' ? likeliest : undefined);
  const state = query.get('state') || undefined;
  const zone = by === 'device' ? devices.find(({ id }) => id === name)?.timeZone : undefined;
  return (
    <>
      <Filter
        key={keyOf(by, name, state)}
        by={by}
        name={name}
        state={state}
        devices={devices.map(({ id }) => id)}
      />
      {name === undefined ? (
        <Empty icon="list" title="Choose whose log to see" />
      ) : (
        <StatusLog by={by} name={name} statePrefix={state} zone={zone} />
      )}
    </>
  );
}

export function LogSearch({ query }: { query: URLSearchParams }): VNode {
  const { alerts } = useShared();
  const directory = useDirectory();
  if (alerts.data === undefined && alerts.error === undefined) return <Skeleton rows={3} />;
  return <Await loaded={directory}>{(devices) => <Search query={query} devices={devices} />}</Await>;
}

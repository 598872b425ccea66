import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { AlertInfo, DeviceSummary } from '../../../client';
import { fieldsOf, isLow, mainFields } from '../fields';
import { href } from '../router';
import { useShared } from '../session';
import { Icon } from '../ui/icon';
import { Heard } from '../ui/time';
import { LatestValue } from '../ui/value';
import type { Watch } from './in-view';
import { Sparkline } from './sparkline';

interface CardProps {
  readonly device: DeviceSummary;
  /** With its latest values, once they are loaded. */
  readonly summary?: DeviceSummary;
  readonly alerts?: readonly AlertInfo[];
  readonly isInView: boolean;
  readonly watch: Watch;
}

export function DeviceCard({
  device: { id, name },
  summary,
  alerts = [],
  isInView,
  watch,
}: CardProps): VNode {
  const { units } = useShared();
  const card = useRef<HTMLLIElement>(null);
  useEffect(() => (card.current ? watch(card.current, id) : undefined), [id]);
  const fields = summary ? fieldsOf(summary, units) : [];
  const [lead, ...others] = mainFields(fields, 4);
  const [alert] = alerts;
  return (
    <li ref={card} class={`card device ${alert ? 'alerting' : ''} ${summary ? '' : 'unloaded'}`}>
      <div class="device-head">
        <h2>
          <a href={href(['devices', id])} title={id}>
            {summary?.name ?? name}
          </a>
        </h2>
        {summary && <Heard time={summary.lastSeen} zone={summary.timeZone} />}
      </div>
      <div class="device-lead">
        {!summary && isInView && (
          <div class="skeleton">
            <div />
          </div>
        )}
        {lead && (
          <div>
            <LatestValue field={lead} />
            <div class="muted small clip">{lead.label}</div>
          </div>
        )}
        {summary && !lead && <p class="muted">Waiting for its first value.</p>}
        <div class="badges">
          {alert && (
            <span class="badge bad">
              <Icon name="bell" />
              <span class="clip">{alerts.length > 1 ? `${alerts.length} alerts` : alert.rule}</span>
            </span>
          )}
          {fields.some(isLow) && (
            <span class="badge warn">
              <Icon name="battery" />
              Battery low
            </span>
          )}
        </div>
      </div>
      {lead?.number !== undefined && <Sparkline device={id} path={lead.path} isInView={isInView} />}
      {others.length > 0 && (
        <dl class="device-others">
          {others.map((field) => (
            <div>
              <dt class="clip" title={field.label}>
                {field.label.replace(/(door) temperature$/, '$1')}
              </dt>
              <dd class="clip">
                <LatestValue field={field} />
              </dd>
            </div>
          ))}
        </dl>
      )}
    </li>
  );
}

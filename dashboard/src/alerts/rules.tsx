import type { VNode } from 'preact';
import type { RuleInfo } from '../../../client';
import { withUnit } from '../format';
import { gather } from '../gather';
import { keyOf, useLoad } from '../load';
import { useShared } from '../session';
import { Facts } from '../ui/layout';
import { NamedList } from './named-list';
import { RuleForm } from './rule-form';

function conditionText({ device, field, below, above, silentFor, unit, for: hold }: RuleInfo): string {
  if (silentFor !== undefined) return `When ${device} sends no ${field ?? 'reading'} for ${silentFor}`;
  const level = withUnit(below === undefined ? `above ${above}` : `below ${below}`, unit);
  return `When ${field} of ${device} is ${level}${hold ? ` for ${hold}` : ''}`;
}

export function Rules(): VNode {
  const { client, alerts } = useShared();
  const loaded = useLoad(keyOf('rules'), () => gather(client.rules.all()));
  return (
    <NamedList
      noun="rule"
      icon="bell"
      purpose="A rule fires when a value passes a level, or a device goes silent."
      loss="Its alerts end, and it fires no more."
      loaded={loaded}
      Editor={RuleForm}
      remove={(name) => client.rules.delete(name)}
      row={(rule) => ({
        badge: (
          <>
            <span class="badge">{rule.state}</span>
            {alerts.data?.some((alert) => alert.rule === rule.name) && <span class="badge bad">Firing</span>}
          </>
        ),
        text: (
          <Facts>
            {conditionText(rule)}
            {rule.clearAt !== undefined && `clears at ${withUnit(String(rule.clearAt), rule.unit)}`}
            {`tells ${rule.notify ? rule.notify.join(', ') || 'no channel' : 'every channel'}`}
            {rule.repeatEvery && `repeats every ${rule.repeatEvery}`}
            {rule.escalateAfter &&
              `escalates${rule.escalateTo ? ` to ${rule.escalateTo}` : ''} after ${rule.escalateAfter}`}
          </Facts>
        ),
      })}
    />
  );
}

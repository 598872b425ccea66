import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { NewRule, RuleInfo } from '../../../client';
import { fieldsOf, valueText } from '../fields';
import { useDirectory } from '../fleet/directory';
import { withUnit } from '../format';
import { keyOf, useLoad } from '../load';
import { useShared } from '../session';
import { Dialog } from '../ui/dialog';
import { Check, Form, Input, Select, type Values } from '../ui/form';
import { useChannels } from './channels';
import type { EditorProps } from './named-list';

const CONDITIONS = [
  ['below', 'A value is below a level'],
  ['above', 'A value is above a level'],
  ['silentFor', 'Nothing is heard'],
] as const;
const DURATIONS = ['1m', '10m', '30m', '1h', '6h', '1d'];
const TEXTS = ['field', 'unit', 'state', 'operator', 'escalateTo'] as const;
const LENGTHS = ['for', 'silentFor', 'repeatEvery', 'escalateAfter'] as const;

/** People type `10 min` or `2 hours`. */
function durationOf(text: string | undefined): string | undefined {
  const [, amount, unit] =
    /^([\d.]+)\s*(s|m|h|d|w|(?:sec|second|min|minute|hr|hour|day|week)s?)$/.exec(text ?? '') ?? [];
  return unit === undefined ? text : amount + unit.charAt(0);
}

function ruleOf(values: Values, condition: string): NewRule {
  return {
    ...Object.fromEntries(TEXTS.map((name) => [name, values.text(name)])),
    ...Object.fromEntries(LENGTHS.map((name) => [name, durationOf(values.text(name))])),
    ...(condition !== 'silentFor' && {
      [condition]: values.number(condition),
      clearAt: values.number('clearAt'),
    }),
    device: values.text('device') ?? '',
    notify: values.text('whom') === 'some' ? (values.getAll('notify') as string[]) : undefined,
  };
}

function Notify({ notify }: { notify?: readonly string[] }): VNode {
  const [whom, setWhom] = useState(notify ? 'some' : 'all');
  // A channel that the rule names stays in it, even if there is no such channel now.
  const names = new Set([...(useChannels().data?.map(({ name }) => name) ?? []), ...(notify ?? [])]);
  return (
    <div class="stack tight">
      <Select
        label="Tell"
        name="whom"
        value={whom}
        options={[
          ['all', 'Every channel'],
          ['some', 'Only the channels that I choose'],
        ]}
        onChange={setWhom}
      />
      {whom === 'some' &&
        [...names].map((name) => (
          <Check key={name} label={name} name="notify" value={name} checked={notify?.includes(name)} />
        ))}
    </div>
  );
}

export function RuleForm({ item: rule, save, close }: EditorProps<RuleInfo>): VNode {
  const { client } = useShared();
  const ids = useDirectory().data?.map(({ id }) => id);
  const [condition, setCondition] = useState<string>(
    CONDITIONS.find(([name]) => rule?.[name] !== undefined)?.[0] ?? 'below',
  );
  const [device, setDevice] = useState(rule?.device ?? '');
  const [path, setPath] = useState(rule?.field);
  // The first device that fits suggests the fields, in the units that they are sent in.
  const example = ids?.find((id) =>
    device.includes('*') ? id.startsWith(device.split('*')[0] ?? '') : id === device,
  );
  const { data: fields } = useLoad(example && keyOf('device', example, 'fields'), async (signal) =>
    fieldsOf(await client.devices.get(example ?? '', {}, signal), undefined),
  );
  const field = fields?.find((candidate) => candidate.path === path);
  const isSilence = condition === 'silentFor';

  const submit = (values: Values): Promise<void> =>
    save(values, (name) => client.rules.put(name, ruleOf(values, condition)));
  return (
    <Dialog title={rule ? `Edit ${rule.name}` : 'New rule'} close={close}>
      <Form action="Save rule" submit={submit} cancel={close}>
        {!rule && <Input label="Name" name="name" placeholder="frost" required />}
        <Select
          label="Fire when"
          name="condition"
          value={condition}
          options={CONDITIONS}
          onChange={setCondition}
        />
        <div class="pair">
          <Input
            label="Device"
            name="device"
            value={rule?.device}
            suggestions={ids}
            hint="Id or pattern: cabin-*"
            onChange={setDevice}
            required
          />
          <Input
            label="Field"
            name="field"
            value={rule?.field}
            suggestions={fields?.map((known) => known.path) ?? []}
            onChange={setPath}
            required={!isSilence}
            hint={
              field
                ? `Now ${withUnit(valueText(field), field.unit)}`
                : isSilence
                  ? 'Empty for any'
                  : undefined
            }
          />
        </div>
        {isSilence ? (
          <Input
            label="Silent for"
            name="silentFor"
            value={rule?.silentFor}
            placeholder="30m"
            suggestions={DURATIONS}
            hint="A number with s, m, h or d"
            required
          />
        ) : (
          <div class="pair">
            <Input label="Level" name={condition} type="number" value={rule?.below ?? rule?.above} required />
            <Input
              label="Unit"
              name="unit"
              value={rule?.unit}
              placeholder={field?.unit ?? 'The field’s own'}
            />
            <Input
              label="Clears at"
              name="clearAt"
              type="number"
              value={rule?.clearAt}
              placeholder="The level"
            />
            <Input
              label="Only after"
              name="for"
              value={rule?.for}
              placeholder="At once"
              suggestions={DURATIONS}
              hint="Such as 10m or 2h"
            />
          </div>
        )}
        <Notify notify={rule?.notify} />
        <details open={Boolean(rule?.operator ?? rule?.repeatEvery ?? rule?.escalateAfter)}>
          <summary>Reminders and escalation</summary>
          <div class="pair">
            <Input label="Operator" name="operator" value={rule?.operator} />
            <Input
              label="Repeat every"
              name="repeatEvery"
              value={rule?.repeatEvery}
              placeholder="Never"
              suggestions={DURATIONS}
            />
            <Input label="Escalate to" name="escalateTo" value={rule?.escalateTo} />
            <Input
              label="Escalate after"
              name="escalateAfter"
              value={rule?.escalateAfter}
              placeholder="Never"
              suggestions={DURATIONS}
            />
            <Input label="State in the log" name="state" value={rule?.state} placeholder="WARNING" />
          </div>
        </details>
      </Form>
    </Dialog>
  );
}

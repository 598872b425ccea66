import type { VNode } from 'preact';
import { type Field, isLow, valueText } from '../fields';
import { exactText, withUnit } from '../format';

/** A field's latest value, with its unit set smaller. */
export function LatestValue({ field }: { field: Field }): VNode {
  const { value, number, unit, isSwitch } = field;
  const kind = isLow(field) ? 'is-low' : isSwitch && value ? 'is-on' : number === undefined ? 'is-text' : '';
  return (
    <span class={`value ${kind}`} title={exactText(value)}>
      {valueText(field)}
      {unit && !isSwitch && number !== undefined && <span class="unit">{withUnit('', unit)}</span>}
    </span>
  );
}

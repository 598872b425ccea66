import { quote, Refusal } from '../../lambdas/model/errors';
import type { Fields } from '../../lambdas/model/reading';
import { type Conversion, conversion, unitSymbol } from '../../lambdas/model/units';
import { numberOf, type Value } from '../../lambdas/model/values';
import { indexOfHeading } from '../../lambdas/protocols/csv-read-layout';
import { knownField } from '../../lambdas/protocols/known-fields';
import { UserError } from '../errors';
import type { Holding, Inventory } from './inventory';
import type { Source, SourceField } from './source';

export interface FieldOptions {
  /** Each is `OLD=NEW`. */
  readonly rename?: readonly string[];
  /** Each is `COLUMN=UNIT`. */
  readonly unit?: readonly string[];
  readonly ignoreUnits?: boolean;
}

/** A field of the file, with what the flags say of it. */
export interface WantedField extends SourceField {
  readonly newName?: string;
}

/** By the name of the field that each `FIELD=VALUE` is about. A name may hold `=` itself. */
function assignments(
  flag: string,
  pairs: readonly string[],
  fields: readonly SourceField[],
): Map<string, string> {
  const names = [...fields.map(({ heading }) => heading), ...fields.map(({ name }) => name)];
  return new Map(
    pairs.map((pair) => {
      for (const { index } of pair.matchAll(/=/g)) {
        const field = fields[indexOfHeading(names, pair.slice(0, index)) % fields.length];
        const value = pair.slice(index + 1).trim();
        if (field && value !== '') return [field.name, value];
      }
      const known = quote(fields.map(({ name }) => name).join(', '), 500);
      throw new UserError(
        `${flag} ${quote(pair)} does not start with a field of the file, which has ${known}.`,
      );
    }),
  );
}

export function wantedFields(
  source: Source,
  { devices }: Inventory,
  options: FieldOptions,
): Map<string, WantedField> {
  const found = new Set([...devices.values()].flatMap(({ fields }) => [...fields.keys()]));
  const fields: readonly SourceField[] =
    source.columns ?? [...found].map((name) => ({ name, heading: name }));
  const renames = assignments('--rename', options.rename ?? [], fields);
  const units = assignments('--unit', options.unit ?? [], fields);
  return new Map(
    fields.map((field) => {
      const unit = units.get(field.name) ?? field.unit;
      return [field.name, { ...field, unit: unit && unitSymbol(unit), newName: renames.get(field.name) }];
    }),
  );
}

/** The fields that a device has, with their units. */
export type LiveFields = ReadonlyMap<string, string | undefined>;

export interface PlannedField {
  readonly heading: string;
  /** As it is stored. */
  readonly name: string;
  readonly unit?: string;
  /** The file's unit, where it is another. */
  readonly convertedFrom?: string;
  readonly conversion?: Conversion;
}

function spelling(unit: string): string {
  return unit
    .normalize('NFKC')
    .replace(/[\s^]/g, '')
    .replace('μ', 'u')
    .replace(/^(?:%?rh|percent)$/i, '%')
    .replace(/^(?:deg(?:rees?)?|o)$/i, '°')
    .replace(/^lux$/i, 'lx');
}

/** How one device's fields are named and converted on the way in. */
export class FieldPlan {
  /** By their names in the file. */
  readonly fields = new Map<string, PlannedField>();
  /** The units that the device does not have yet. */
  readonly newUnits = new Map<string, string>();
  readonly notes: string[] = [];
  private readonly changesAny: boolean;

  constructor(
    private readonly holding: Holding,
    wanted: ReadonlyMap<string, WantedField>,
    private readonly live: LiveFields,
    private readonly options: FieldOptions,
  ) {
    for (const name of holding.fields.keys())
      this.fields.set(name, this.plan(wanted.get(name) ?? { name, heading: name }));
    this.changesAny = [...this.fields].some(([name, field]) => field.name !== name || field.conversion);
  }

  apply(fields: Fields): Fields {
    if (!this.changesAny) return fields;
    const result = new Map<string, Value>();
    for (const [sourceName, value] of fields) {
      const { name = sourceName, conversion } = this.fields.get(sourceName) ?? {};
      if (result.has(name)) throw new Refusal(`With --rename, the row has two values for ${quote(name)}.`);
      const number = conversion && typeof value !== 'boolean' ? numberOf(value) : undefined;
      result.set(name, conversion && number !== undefined ? conversion.value(number) : value);
    }
    return result;
  }

  private plan(field: WantedField): PlannedField {
    const { live, holding } = this;
    const { heading, newName } = field;
    // A field may have brackets in its own name, and then an export has them in its heading.
    const name = newName ?? (live.has(heading) ? heading : field.name);
    const twin = live.has(name)
      ? undefined
      : [...live.keys()].find((other) => other.toLowerCase() === name.toLowerCase());
    if (twin !== undefined && !holding.fields.has(twin)) {
      this.notes.push(`${quote(name)} is a new field beside ${quote(twin)}. To join them, use --rename.`);
    }
    if (this.options.ignoreUnits) return { heading, name };

    const protocol = newName === undefined ? undefined : holding.fields.get(field.name);
    const from = field.unit ?? (protocol && knownField(protocol, field.name)?.unit);
    const unit = live.get(name) ?? this.newUnits.get(name);
    if (from === undefined) {
      if (unit !== undefined && newName !== undefined) {
        this.notes.push(
          `${quote(heading)} names no unit, so it is taken to be in ${unit}. If not, use --unit.`,
        );
      }
      return { heading, name, unit };
    }
    if (unit === undefined) this.newUnits.set(name, from);
    if (unit === undefined || spelling(unitSymbol(unit)) === spelling(from))
      return { heading, name, unit: unit ?? from };
    const change = conversion(from, unit);
    if (change) return { heading, name, unit, convertedFrom: from, conversion: change };
    throw new UserError(
      `${quote(heading)} is in ${from}, which cannot be converted to the ${unit} of ${quote(name)} on ${quote(holding.device)}. Give it another field with --rename, or its right unit with --unit.`,
    );
  }
}

import type { DeviceRef } from '../model/names';
import type { Database, Item, ReadOptions } from './database';
import { joinKey } from './tables';

export interface DeviceSettings {
  readonly name?: string;
  readonly timeZone?: string;
  /** When the device was last deleted, or 0. Whatever was created until then is gone. */
  readonly clearedAt: number;
}

export function settingsKey({ tenant, device }: DeviceRef): Item {
  return { pk: joinKey('settings', tenant, device), sk: 'device' };
}

export async function getSettings(
  db: Database,
  ref: DeviceRef,
  options?: ReadOptions,
): Promise<DeviceSettings> {
  const item = await db.get<Partial<DeviceSettings>>('catalog', settingsKey(ref), options);
  return { name: item?.name, timeZone: item?.timeZone, clearedAt: item?.clearedAt ?? 0 };
}

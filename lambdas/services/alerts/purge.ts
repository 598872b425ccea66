import { collect } from '../../model/collections';
import { queryAlerts } from '../../store/alerts/alerts';
import { deleteWatch, deviceWatches } from '../../store/alerts/watches';
import type { Life } from '../../store/summaries';
import type { BaseContext } from '../context';
import { reviewAlert } from './review';

/** Ends a deleted device's alerts and timers. An alert's item goes once its channels have heard of that. */
export async function purgeAlerts(context: BaseContext, { ref, clearedAt }: Life): Promise<void> {
  const { db } = context;
  for (const watch of await deviceWatches(db, ref)) {
    if (watch.clearedAt < clearedAt) await deleteWatch(db, watch);
  }
  for (const { alert } of await collect(queryAlerts(db, ref.tenant, { device: ref.device }))) {
    if (alert.clearedAt < clearedAt) await reviewAlert(context, { ...ref, rule: alert.rule }, {});
  }
}

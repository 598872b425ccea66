import { EARLIEST } from '../../lambdas/model/range';
import { DAY, floorTo } from '../../lambdas/model/zones';
import type { Session } from './session';

// The service reads across a shorter gap by itself.
const GAP = 31 * DAY;
const POLL_MS = 250;
const PATIENCE_POLLS = 120;

/**
 * Where each unbroken stretch of imported days starts. A long range finds its way past a gap through the summaries,
 * which trail the writes, so an export right after an import could miss a stretch.
 */
export class Stretches {
  /** By device and day, the first time. */
  private readonly days = new Map<string, Map<number, number>>();

  add(device: string, time: number): void {
    const days = this.days.get(device) ?? new Map<number, number>();
    const day = floorTo(time, DAY);
    this.days.set(device, days.set(day, Math.min(days.get(day) ?? time, time)));
  }

  /** Returns false if some did not show after half a minute of waiting. */
  async awaitAll(session: Session, onWait: () => void): Promise<boolean> {
    let polls = 0;
    for (const [device, days] of this.days) {
      const times = [...days.values()].sort((a, b) => a - b);
      for (const start of times.filter((time, index) => time - (times[index - 1] ?? 0) > GAP)) {
        while (!(await isReachable(session, device, start))) {
          if (++polls > PATIENCE_POLLS) return false;
          onWait();
          await session.sleep(POLL_MS);
        }
      }
    }
    return true;
  }
}

/** Whether a list that starts at the reading before `time` gets as far as `time`. */
async function isReachable({ client }: Session, device: string, time: number): Promise<boolean> {
  const first = async (from: number, to: number, order: 'asc' | 'desc'): Promise<number | undefined> => {
    const page = await client.readings.list(device, {
      from: new Date(from),
      to: new Date(to),
      order,
      limit: 1,
    });
    return page.readings[0] && Date.parse(page.readings[0].time);
  };
  const before = await first(EARLIEST, time, 'desc');
  return (await first(before === undefined ? EARLIEST : before + 1, time + 1, 'asc')) === time;
}

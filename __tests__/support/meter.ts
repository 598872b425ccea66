import { Meter } from '../../bench/meter';
import type { TestService } from './service';

/** From now on, counts what the functions' storage calls would be billed. */
export function meterOn(service: TestService) {
  const meter = new Meter(service.storage.engine, service.config.tables);
  service.intercept = meter.count;
  return meter;
}

import { Refusal } from '../model/errors';
import { parseNative } from '../protocols/native';
import { recordReadings } from '../services/record';
import { bodyText } from './body';
import { ingestRoute } from './route';
import { Accepted } from './schemas/readings';

export const postReadings = ingestRoute({
  method: 'POST',
  path: '/v1/devices/:device/readings',
  summary: 'Store readings',
  access: 'write',
  reply: Accepted,
  async handle({ context, caller, params, request }) {
    const entries = parseNative(bodyText(request), params.device);
    const { accepted, rejected, warning } = await recordReadings(context, caller.tenant, entries);
    const [first] = rejected;
    if (!first) return { accepted, warning };
    const counts = `${rejected.length} of ${entries.length} readings were rejected, and the rest stored.`;
    const message = entries.length === 1 ? first.error : `${counts} At index ${first.index}: ${first.error}`;
    throw new Refusal(message, 400, { accepted, rejected });
  },
});

import * as v from 'valibot';
import { parseMetric } from '../protocols/ezstore';
import { recordReading } from '../services/record';
import { bodyText } from './body';
import { ingestRoute } from './route';
import { Warning } from './schemas/common';

export const postMetric = ingestRoute({
  method: 'POST',
  path: '/ezstore/v1/metrics/:device',
  summary: 'Store a reading, as EZStore does',
  access: 'write',
  reply: v.object({ success: v.boolean(), warning: Warning }),
  async handle({ context, caller, params, request }) {
    const { warning } = await recordReading(
      context,
      caller.tenant,
      parseMetric(bodyText(request), params.device),
    );
    return { success: true, warning };
  },
});

import type { CallOptions } from '../../api.js';
import { badReply } from '../../http/failures.js';
import { type ApiRequest, route } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { ResourceClient, Routes } from '../../resource.js';
import { type MetricSample, parseOpenMetrics } from './open-metrics.js';
import { CurrentOrganization } from './organization.js';

const METRICS = new Routes({ kind: 'organization', path: '/organizations', versions: ['v2'] });

export class Metrics extends ResourceClient {
  /** `organizationId` is the current organization's, and saves a request. */
  async ofCluster(id: string, options?: CallOptions & { organizationId?: string }): Promise<MetricSample[]> {
    const api = this.api(options);
    const organizationId = options?.organizationId ?? (await new CurrentOrganization(this.context).get(options)).id;
    const request: ApiRequest = {
      method: 'GET',
      ...METRICS.one(organizationId, route`/clusters/${id}/metrics`),
      accept: 'application/openmetrics-text, text/plain, */*',
      subject: withId('cluster', id),
    };
    return parseOpenMetrics(await api.text(request), (line) => badReply(request, `is not OpenMetrics at line ${line}`));
  }
}

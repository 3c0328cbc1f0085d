import type { Api, CallOptions } from '../../api.js';
import { badReply } from '../../http/failures.js';
import { type ApiRequest, route } from '../../http/request.js';
import { withId } from '../../lookup.js';
import { type MetricSample, parseOpenMetrics } from './open-metrics.js';
import { CurrentOrganization } from './organization.js';

/** Only v2 has metrics. */
export class Metrics {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async ofCluster(id: string, options?: CallOptions): Promise<MetricSample[]> {
    const api = this.#api.with(options);
    const organization = await new CurrentOrganization(api).get();
    const request: ApiRequest = {
      method: 'GET',
      path: route`/v2/organizations/${organization.id}/clusters/${id}/metrics`,
      accept: 'application/openmetrics-text, text/plain, */*',
      subject: withId('cluster', id),
    };
    return parseOpenMetrics(await api.text(request), (line) => badReply(request, `is not OpenMetrics at line ${line}`));
  }
}

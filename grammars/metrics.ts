export const SHOW_CLUSTER_METRICS = `
SHOW CLUSTER METRICS [ for_cluster ]
    [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

for_cluster = FOR { cluster_id | cluster_name }
cluster_id = ID '<cluster-id>'
cluster_name = '<cluster-name>'

Description
-----------
Lists a cluster's current measurements, one row for each sample. It needs API v2.

Remarks
-------
* Columns: \`Name\`, \`Labels\`, \`Value\`, \`NonFinite\`, \`Time\`. \`EXTENDED\` adds \`Type\`, \`Unit\`, \`Help\`.
* \`Labels\` is a JSON object. \`Time\` is NULL unless the service gives one.
* SQL has no number for \`NaN\`, \`+Inf\` or \`-Inf\`. For those, \`Value\` is NULL and \`NonFinite\` says which it was.
* Without \`FOR\`, the cluster is that of the last \`USE CLUSTER\`, or else \`SINGLESTOREDB_WORKSPACE\`.

Examples
--------
Find the busiest node::

    SHOW CLUSTER METRICS FOR ingest LIKE '%threads_running' ORDER BY Value DESC LIMIT 1;
`;

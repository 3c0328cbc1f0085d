// Rules and remarks that clusters, workspaces and groups have in common.

export const GROUP_SETTINGS = `expires_at = EXPIRES AT '<timestamp-or-duration>'
with_firewall_ranges = WITH FIREWALL RANGES '<ip-range>',...
allow_all_traffic = ALLOW ALL TRAFFIC
with_update_window = WITH UPDATE WINDOW '<day>:<hour>'`;

export const GROUP_ARGUMENTS = `* \`<timestamp-or-duration>\`: when it is to be deleted, with its data, such as \`2031-03-01 10:00\` or \`3h30m\`. A time is
  in UTC unless an offset follows.
* \`<ip-range>\`: addresses that may connect, in CIDR notation. A bare IPv4 or IPv6 address is that one host. One whose
  address goes past its prefix, such as \`192.0.2.7/3\`, stands for the whole range and raises a warning.
* \`<day>:<hour>\`: the weekly time for updates. Days run from 0 (Sunday) to 6, and hours from 0 to 23 in UTC.`;

export const FIREWALL_RULES = `deny_all_traffic = DENY ALL TRAFFIC
add_firewall_ranges = ADD FIREWALL RANGES '<ip-range>',...
drop_firewall_ranges = DROP FIREWALL RANGES '<ip-range>',...`;

export const FIREWALL_REMARKS = `* \`WITH FIREWALL RANGES\`, \`ALLOW ALL TRAFFIC\` and \`DENY ALL TRAFFIC\` replace the whole firewall. The service can take some
  minutes to apply it.
* \`ADD\` and \`DROP FIREWALL RANGES\` keep the other ranges, and may go together. They read the firewall, send it back
  changed, and wait up to ten minutes for it to show, so that the next one starts from it. They first wait for any change
  that this process has sent, even one whose reply was lost. One from another program that does not show yet is overwritten.
* Dropping a range that is not there is an error, and so is adding one whose address goes past its prefix, such as
  \`192.0.2.7/3\`.
* \`0.0.0.0/0\` is the same as \`ALLOW ALL TRAFFIC\`. The service keeps no other range beside it.
* The shell asks before a clause that removes ranges, and before \`EXPIRES AT\`.`;

export const COMPUTE_SETTINGS = `with_size = WITH SIZE '<size>'
auto_suspend = AUTO SUSPEND _after _type
_after = AFTER _amount _unit
_amount = <integer>
_unit = { SECONDS | MINUTES | HOURS | DAYS | SECOND | MINUTE | HOUR | DAY }
_type = WITH TYPE { IDLE | SCHEDULED | DISABLED }
with_cache_config = WITH CACHE CONFIG <integer>
wait_on_active = WAIT ON ACTIVE`;

export const COMPUTE_REMARKS = `* \`AUTO SUSPEND\` counts time without queries (\`IDLE\`) or time from now (\`SCHEDULED\`).
* \`WITH CACHE CONFIG\` multiplies the persistent cache by 1, 2 or 4.`;

export const COMPUTE_COLUMNS = `\`AutoSuspendType\`, \`AutoSuspendSeconds\`, \`ScaleFactor\`, \`CacheConfig\``;

export const SIZE_ORDER = `* \`Size\` compares and sorts as a size: \`S-00\`, \`S-0\`, \`S-1\`, \`S-2\`, \`S-16\`.`;

export const IN_PROJECT = `in_project = IN PROJECT { project_id | project_name }
project_id = ID '<project-id>'
project_name = '<project-name>'`;

export const WAITING = `* A wait fails as soon as the state is \`FAILED\`, or after an hour. \`SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT\` sets another
  limit, in seconds.`;

export const WAITING_FOR_VALUES = `* \`WAIT ON ACTIVE\` also waits for each new value to show, and warns of one that the service seems to have ignored.`;

export const KEPT_PASSWORD = `* If the wait fails or is cancelled, the command fails, but the row with the password is kept. The shell prints it, a
  program finds it in \`error.result\`, and through the proxy \`SHOW WARNINGS\` lists it.`;

export const MOVING = `* A name that has the form of a UUID is read as an ID. \`@@CURRENT\` changes only the database.
* Session variables, temporary tables and prepared statements stay behind on the old server.
* If the new connection fails, the old one is kept. The command is refused inside a transaction and on a pool.`;

/** Opens the remark that leads from a command of API v1 to its successor. A function would hide the grammar's type. */
export const IN_V2 = '* This command needs API v1, which SingleStore has deprecated. Its counterpart in v2 is';

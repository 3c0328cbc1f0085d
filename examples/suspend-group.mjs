// A custom command. Try it with:
//   fusion-sql --sandbox --handlers examples/suspend-group.mjs -e "SUSPEND ALL WORKSPACES IN GROUP prod EXCEPT ingest"
import { defineHandler, FusionError, referenceParam, resolveGroup, tabulate, z } from 'fusion-sql/engine';

const grammar = `
SUSPEND ALL WORKSPACES [ in_group ] [ except ] [ log_to ] [ wait_on_suspended ];

in_group = IN GROUP { group_id | group_name }
group_id = ID '<group-id>'
group_name = '<group-name>'
except = EXCEPT '<workspace-name>',...
log_to = LOG TO <table>
wait_on_suspended = WAIT ON SUSPENDED

Description
-----------
Suspends every active workspace of a group.

Remarks
-------
* Columns: \`Name\`, \`Size\`, for each workspace that it suspended.
* \`LOG TO\` adds a row for each of them to a table with the columns \`workspace\` and \`size\`.

Examples
--------
Keep only ingestion running overnight::

    SUSPEND ALL WORKSPACES IN GROUP prod EXCEPT ingest WAIT ON SUSPENDED;
`;

export default defineHandler({
  grammar,
  params: z.object({
    in_group: referenceParam.optional(),
    except: z.array(z.string()),
    // <table> gives 'name' or ['database', 'name'].
    log_to: z.union([z.string(), z.array(z.string()).transform((parts) => parts.join('.'))]).optional(),
    wait_on_suspended: z.boolean(),
  }),

  async run({ in_group, except, log_to, wait_on_suspended }, context) {
    const group = await resolveGroup(context, in_group);
    const workspaces = await group.listWorkspaces();

    // A misspelt exception would suspend the very workspace that was meant to stay up.
    const unknown = except.find((name) => !workspaces.some((workspace) => workspace.name === name));
    if (unknown !== undefined) {
      throw new FusionError('FUSION_NOT_FOUND', `Group '${group.name}' has no workspace named '${unknown}'.`);
    }

    const chosen = workspaces.filter(({ name, state }) => state === 'ACTIVE' && !except.includes(name));
    if (chosen.length === 0) context.warn(`Group '${group.name}' has nothing to suspend.`);
    for (const workspace of chosen) {
      await workspace.suspend();
      if (log_to) {
        const values = [log_to, workspace.name, workspace.size];
        await context.connection.query('INSERT INTO ?? (workspace, size) VALUES (?, ?)', values);
      }
    }
    if (wait_on_suspended) await Promise.all(chosen.map((workspace) => workspace.waitUntilSuspended()));

    return tabulate(chosen, { Name: (workspace) => workspace.name, Size: (workspace) => workspace.size });
  },
});

export const SHOW_FUSION_COMMANDS = `
SHOW FUSION COMMANDS [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ];

Description
-----------
Lists the syntax of every command that this connection catches, custom ones included.

Remarks
-------
* Columns: \`Command\`, sorted by the command's opening keywords.
* \`LIKE\` tests the whole syntax text, so it finds clauses as well as commands.

Examples
--------
Find the commands that can wait for their work to finish::

    SHOW FUSION COMMANDS LIKE '%wait on%';
`;

export const SHOW_FUSION_GRAMMAR = `
SHOW FUSION GRAMMAR for_command;

for_command = FOR '<command>'

Description
-----------
Shows the text that declares a command, which is a good start for a command of your own.

Arguments
---------
* \`<command>\`: the command's opening keywords, or a whole statement.

Remarks
-------
* Columns: \`Grammar\`. An unknown command gives no rows.

Examples
--------
See how a command is declared::

    SHOW FUSION GRAMMAR FOR 'create workspace';
`;

export const SHOW_FUSION_HELP = `
SHOW FUSION HELP for_command;

for_command = FOR '<command>'

Description
-----------
Shows a command's help as Markdown.

Arguments
---------
* \`<command>\`: the command's opening keywords, or a whole statement.

Remarks
-------
* Columns: \`Help\`. An unknown command gives no rows.

Examples
--------
Read about a command::

    SHOW FUSION HELP FOR 'drop workspace group';
`;

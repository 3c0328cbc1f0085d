// The flags that come from the mysql client. Those of the connection and the session may stand in option files too.
import { InvalidArgumentError, Option } from 'commander';
import { SSL_MODES } from '../flags.js';

function wholeNumber(most: number, complaint: string): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(complaint);
  };
}

export const parsePort = wholeNumber(65_535, 'A port is a whole number up to 65535.');
export const parseMilliseconds = wholeNumber(Number.MAX_SAFE_INTEGER, 'Give a whole number of milliseconds.');
const parseSeconds = wholeNumber(31_536_000, 'Give a whole number of seconds.');
const parseRows = wholeNumber(Number.MAX_SAFE_INTEGER, 'Give a whole number of rows.');
const count = (_: string, earlier = 0): number => earlier + 1;

function oneOf(choices: readonly string[]): (text: string) => string {
  return (text) => {
    const choice = text.toLowerCase().replace('-', '_');
    if (choices.includes(choice)) return choice;
    throw new InvalidArgumentError(`The choices are ${choices.join(', ')}.`);
  };
}

/** Gives each switch the hidden opposite that `--skip-NAME` and `--NAME=0` stand for. */
export function withOpposites(options: Option[]): Option[] {
  const opposites = options
    .filter((option) => option.isBoolean() && !options.some(({ long }) => long === `--no-${option.name()}`))
    .map((option) => new Option(`--no-${option.name()}`).hideHelp());
  return [...options, ...opposites];
}

export function optionFileFlags(): Option[] {
  return [
    new Option('--defaults-file <file>', 'read this option file in place of ~/.my.cnf'),
    new Option('--defaults-extra-file <file>', 'read this option file before ~/.my.cnf'),
    new Option('--defaults-group-suffix <suffix>', 'also read groups such as [client<suffix>]'),
    new Option('--no-defaults', 'read no option file'),
  ];
}

/** The proxy's own --port and --user are those of its clients, so there these two take a prefix. */
export function connectionFlags(prefix = ''): Option[] {
  return [
    new Option('-h, --host <host>', 'the database server'),
    new Option(`-P, --${prefix}port <port>`, 'its port').argParser(parsePort),
    new Option('-S, --socket <path>', 'its Unix socket'),
    new Option('--protocol <name>', 'tcp or socket').argParser(oneOf(['tcp', 'socket'])),
    new Option(`-u, --${prefix}user <name>`, 'the user to log in as'),
    new Option('-p, --password [password]', 'ask for the password, or take it from -pPASSWORD'),
    new Option('-D, --database <name>', 'the database to start in'),
    new Option('--connect-timeout <seconds>', 'how long a login may take (default: 10)').argParser(parseSeconds),
    new Option('--init-command <sql>', 'run this after each login'),
    new Option('--ssl', 'insist on TLS; --skip-ssl does without it'),
    new Option('--ssl-mode <mode>', SSL_MODES.join(', ')).argParser(oneOf(SSL_MODES)),
    new Option('--ssl-verify-server-cert', "check the server's certificate and name"),
    new Option('--ssl-ca <file>', "the server's certificate authority, in PEM"),
    new Option('--ssl-cert <file>', 'a client certificate, in PEM'),
    new Option('--ssl-key <file>', 'its private key, in PEM'),
    new Option('--ssl-cipher <list>', 'the ciphers to allow'),
  ];
}

/** What a client asks for in its own login. */
export function loginFlags(): Option[] {
  return [
    new Option('--default-character-set <name>', "the session's character set (default: utf8mb4)"),
    new Option('--local-infile', 'allow LOAD DATA LOCAL, which lets the server read local files'),
    new Option('--connect-expired-password', 'log in with an expired password, in order to change it'),
  ];
}

export function sessionFlags(): Option[] {
  return [
    new Option('-U, --safe-updates', 'refuse an UPDATE or DELETE that uses no key, and limit each SELECT'),
    new Option('--select-limit <rows>', 'that limit (default: 1000)').argParser(parseRows),
    new Option('--max-join-size <rows>', 'the most rows that it lets a join examine').argParser(parseRows),
    new Option('-f, --force', 'go on after an error in a script'),
    new Option('--binary-mode', 'send every byte of a script, even a CR at the end of a line'),
    new Option('-c, --comments', 'send the comments before a statement, as well as those inside it'),
    new Option('-B, --batch', 'print rows with tabs between the cells, exactly as mysql does'),
    new Option('-s, --silent', 'the same, and in a pipe without the heading').argParser(count),
    new Option('-t, --table', 'print tables, even with -B or -s'),
    new Option('-E, --vertical', 'print each column on a line of its own'),
    new Option('-N, --skip-column-names', 'leave the heading out of a table, csv or tsv'),
    new Option('-r, --raw', 'escape nothing with -B or -s, and do not guard spreadsheet formulas in csv'),
    new Option('-v, --verbose', 'print each statement; twice, also its row count').argParser(count),
    new Option('--show-warnings', 'list the warnings after each statement'),
    // These only tune mysql. Here rows always stream, and a statement may be of any size.
    ...['-q, --quick', '-n, --unbuffered', '-C, --compress', '--max-allowed-packet <size>'].map((flags) =>
      new Option(flags).hideHelp(),
    ),
    new Option('--auto-rehash').hideHelp(),
    new Option('-A, --no-auto-rehash', 'has no effect: the prompt never waits for names to load'),
  ];
}

import { randomBytes, randomInt } from 'node:crypto';

const PUNCTUATION = '[]}#%&?@';

/** What the service has against an admin password, if anything. */
export function passwordProblem(password: string): string | undefined {
  if (password.length < 14) return 'password must contain at least 14 characters';
  if (![/[A-Z]/, /[a-z]/, /\d/, /[^A-Za-z\d]/].every((kind) => kind.test(password))) {
    return 'password must contain an upper-case letter, a lower-case letter, a digit and a special character';
  }
  if (/(.)\1{3}/.test(password)) return 'password must not repeat a character more than 3 times in a row';
  if (hasSequence(password)) return 'password must not contain more than 2 sequential characters';
  return undefined;
}

function hasSequence(password: string): boolean {
  const codes = [...password].map((character) => (/[A-Za-z\d]/.test(character) ? character.charCodeAt(0) : Number.NaN));
  return codes.some((code, index) => codes[index + 1] === code + 1 && codes[index + 2] === code + 2);
}

/** A strict caller gets one like the service's: 20 to 26 characters, some of which need escaping in a URL or a shell. */
export function generatePassword({ strict }: { strict: boolean }): string {
  for (;;) {
    const plain = randomBytes(18).toString('base64url');
    const password = strict ? punctuate(plain.slice(0, randomInt(17, 24))) : plain;
    if (!passwordProblem(password)) return password;
  }
}

function punctuate(text: string): string {
  const characters = [...text];
  for (const mark of ['{', PUNCTUATION.charAt(randomInt(PUNCTUATION.length)), '*']) {
    characters.splice(randomInt(1, characters.length), 0, mark);
  }
  return characters.join('');
}

import { randomBytes } from 'node:crypto';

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

export function generatePassword(): string {
  for (;;) {
    const password = randomBytes(18).toString('base64url');
    if (!passwordProblem(password)) return password;
  }
}

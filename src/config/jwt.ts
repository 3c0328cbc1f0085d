export type Claims = Record<string, unknown>;

/** The claims of a JSON Web Token, or undefined for any other text. The signature is the server's to check. */
export function readClaims(token: string): Claims | undefined {
  const [, header, claims] = /^([\w-]+)\.([\w-]+)\.[\w-]*$/.exec(token) ?? [];
  if (header === undefined || claims === undefined) return undefined;
  return typeof decodePart(header)?.alg === 'string' ? decodePart(claims) : undefined;
}

export function isJwt(text: string | undefined): text is string {
  return text !== undefined && readClaims(text) !== undefined;
}

function decodePart(part: string): Claims | undefined {
  try {
    const value: unknown = JSON.parse(Buffer.from(part, 'base64url').toString());
    return typeof value === 'object' && value !== null ? (value as Claims) : undefined;
  } catch {
    return undefined;
  }
}

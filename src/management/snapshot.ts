/**
 * Joins an object's data to its methods and getters. These are not enumerable, so logging, comparing or serializing
 * the object shows its data alone, and never a secret that a getter holds.
 */
export function snapshot<Data extends object, Members extends object>(data: Data, members: Members): Data & Members {
  const result = { ...data };
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    Object.defineProperty(result, name, { ...descriptor, enumerable: false });
  }
  return result as Data & Members;
}

/** Adds a new object's generated password, hidden as a snapshot's members are. */
export function withAdminPassword<T extends object>(
  created: T,
  password: string | undefined,
): T & { readonly adminPassword: string | undefined } {
  const result = Object.defineProperty(created, 'adminPassword', { get: () => password || undefined });
  return result as T & { adminPassword: string | undefined };
}

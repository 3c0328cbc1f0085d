// Addresses are compared here, because the service's filter would read their dots and pluses as a regular expression.
import { findByName } from '../../lookup.js';

export function withEmail<T extends { email?: string }>(people: T[], email: string): T[] {
  return people.filter((person) => person.email?.toLowerCase() === email.toLowerCase());
}

export function findByEmail<T extends { id: string; email?: string }>(people: T[], email: string, kind: string): T {
  const named = people.map((person) => ({ id: person.id, name: person.email?.toLowerCase() ?? '', person }));
  return findByName(named, email.toLowerCase(), kind).person;
}

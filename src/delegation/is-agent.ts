import type { SubjectRef } from '../contracts/index.js';

export function isAgent(subject: SubjectRef): boolean {
  return subject.type === 'agent';
}

import { SubjectRef } from '../contracts/index.js';
import { under, type Place } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';

export function isAgent(subject: SubjectRef): boolean {
  return subject.type === 'agent';
}

export function readSubject(value: unknown, place: Place): SubjectRef {
  return readValue(SubjectRef, value, place);
}

export function subjectFromWire(json: unknown, place: Place): SubjectRef {
  return under(place, SubjectRef.fromJSON, json);
}

// The readers that the contracts use for their own fields. They are not public, so the root's index lacks them.
export { readAal } from '../contracts/assurance/aal.js';
export { readSubject, subjectFromWire } from '../contracts/support/subject-ref.js';

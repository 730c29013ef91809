/** Who a change can break: code that uses the API, or code that implements one of its interfaces. */
export type Audience = 'callers' | 'implementors';

/** Who makes the values of a type, and who receives them. The package itself is not listed. */
export interface Flow {
  readonly gives: readonly Audience[];
  readonly takes: readonly Audience[];
}

export const UNUSED: Flow = { gives: [], takes: [] };
/** A function, a constant or a final class: only the package makes it. */
export const PROVIDED: Flow = { gives: [], takes: ['callers'] };
/** A contract, or an abstract member. */
export const IMPLEMENTED: Flow = { gives: ['implementors'], takes: ['callers'] };
/** The constructor or a protected member of an abstract class. */
export const INHERITED: Flow = { gives: [], takes: ['implementors'] };
export const BOTH_WAYS: Flow = { gives: ['callers'], takes: ['callers'] };

/** The flow of a parameter, given that of its function. */
export function flip({ gives, takes }: Flow): Flow {
  return { gives: takes, takes: gives };
}

export function merge(a: Flow, b: Flow): Flow {
  return {
    gives: [...new Set([...a.gives, ...b.gives])].sort(),
    takes: [...new Set([...a.takes, ...b.takes])].sort(),
  };
}

/** Equal for equal flows. */
export function keyOf({ gives, takes }: Flow): string {
  return `${gives.join()}/${takes.join()}`;
}

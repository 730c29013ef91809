/** Any JSON value, read-only at every depth. */
export type ReadonlyJsonValue =
  string | number | boolean | null | readonly ReadonlyJsonValue[] | ReadonlyJsonObject;

/** A JSON object, read-only at every depth. */
export interface ReadonlyJsonObject {
  readonly [key: string]: ReadonlyJsonValue;
}

import type { JsonObject, ReadonlyDeep } from 'type-fest';

/** A JSON object that is read-only at every depth. */
export interface ReadonlyJsonObject extends ReadonlyDeep<JsonObject> {}

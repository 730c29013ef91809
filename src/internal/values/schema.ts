import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ContractIssue } from '../errors/contract-error.js';
import { asContractError } from '../errors/refuse.js';

/**
 * A Standard Schema (version 1), which Hono, tRPC and many form libraries accept as a validator. Its
 * `validate` is synchronous and never throws.
 */
export interface ContractSchema<Input, Output> {
  /** The Standard Schema properties. */
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (
      value: unknown,
    ) =>
      { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly ContractIssue[] };
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** What a schema needs of a value class. */
interface Parser<Output> {
  fromJSON(json: unknown): Output;
  [Symbol.hasInstance]?(value: unknown): boolean;
}

/** Wraps a value class as a Standard Schema. It accepts an instance too, since a caller in the same process sends one. */
export function schemaOf<Input, Output>(parser: Parser<Output>): ContractSchema<Input, Output> {
  return Object.freeze({
    '~standard': Object.freeze({
      version: 1,
      vendor: 'iam-contracts',
      validate(input: unknown) {
        try {
          return {
            value: parser[Symbol.hasInstance]?.(input) === true ? (input as Output) : parser.fromJSON(input),
          };
        } catch (error) {
          return { issues: asContractError(error).issues };
        }
      },
    }),
  }) satisfies StandardSchemaV1<Input, Output>;
}

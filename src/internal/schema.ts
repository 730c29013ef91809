import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ContractError, ContractIssue } from './contract-error.js';

/**
 * A Standard Schema v1, as Hono, tRPC and form libraries take it.
 * Its `validate` is synchronous and never throws.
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

/** Wraps a parser, which throws nothing but `ContractError`, as a Standard Schema. */
export function schemaOf<Input, Output>(parser: {
  fromJSON(json: unknown): Output;
}): ContractSchema<Input, Output> {
  return Object.freeze({
    '~standard': Object.freeze({
      version: 1,
      vendor: 'iam-contracts',
      validate(input: unknown) {
        try {
          return { value: parser.fromJSON(input) };
        } catch (error) {
          return { issues: (error as ContractError).issues };
        }
      },
    }),
  }) satisfies StandardSchemaV1<Input, Output>;
}

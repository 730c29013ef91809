import { ContractError, type DecisionQuery } from '../contracts/index.js';
import { asContractError, refuse, relocated, ROOT, under, type Place } from '../internal/errors/refuse.js';
import { readList, type Fields } from '../internal/values/read-container.js';
import { readOneOf } from '../internal/values/read-scalar.js';
import { isContainer } from '../internal/values/same-json.js';
import { readMessage, readOptionalMap } from './entity.js';
import { fromEvaluationRequest } from './evaluation-request.js';
import { queryOf, readPart, type Part, type PartName } from './request-parts.js';

/** The answer at which each semantic stops. */
export const ENDS_AT = {
  execute_all: null,
  deny_on_first_deny: false,
  permit_on_first_permit: true,
} as const;

type Semantic = keyof typeof ENDS_AT;

/** A batch whose items may be bad. */
export interface Batch {
  readonly items: readonly (DecisionQuery | ContractError)[];
  readonly semantic: Semantic;
  readonly isSingle: boolean;
}

const MAX_QUERIES = 1000;
/** What the queries may hold between them. Each has its own copy of the defaults, so a small request could fill the heap. */
const BUDGET = { values: 100_000, characters: 16 * 1024 * 1024 };

/** Throws only for a request that is bad as a whole. */
export function readBatch(body: unknown): Batch {
  return readMessage(body, (message) => {
    const { evaluations_semantic } = readOptionalMap(message.options, ['options']);
    const semantic = readSemantic(evaluations_semantic ?? 'execute_all', ['options', 'evaluations_semantic']);
    const list = readBounded(message.evaluations ?? [], 'evaluations');
    const isSingle = list.length === 0;
    return {
      items: isSingle ? [fromEvaluationRequest(message)] : readEach(list, message),
      semantic,
      isSingle,
    };
  });
}

export function readSemantic(value: unknown, place: Place): Semantic {
  return readOneOf(Object.keys(ENDS_AT) as Semantic[], value, place);
}

export function readBounded(value: unknown, key: string): readonly unknown[] {
  const list = under(key, (input) => readList(input, ROOT), value);
  return list.length > MAX_QUERIES
    ? refuse(key, `at most ${MAX_QUERIES} items`, `${list.length}`, 'limit_exceeded')
    : list;
}

function readEach(list: readonly unknown[], message: Fields): Batch['items'] {
  const defaults: Partial<Record<PartName, Part | ContractError>> = Object.create(null) as object;
  const used = { values: 0, characters: 0 };
  function partOf(item: Fields, name: PartName): Part {
    const part =
      name in item ? readPart(item, name) : (defaults[name] ??= attempt(() => readPart(message, name)));
    if (part instanceof ContractError) throw part;
    measure(part.facts, used);
    return part;
  }

  return Array.from(list, (item, index) => {
    const query = attempt(() => readMessage(item, (own) => queryOf((name) => partOf(own, name))));
    for (const unit of ['values', 'characters'] as const)
      if (used[unit] > BUDGET[unit])
        refuse(
          ['evaluations', index],
          `at most ${BUDGET[unit]} ${unit} of context and properties in the batch`,
          'more',
          'limit_exceeded',
        );
    return query instanceof ContractError
      ? relocated(query, (path) => ['evaluations', index, ...path])
      : query;
  });
}

function attempt<T>(read: () => T): T | ContractError {
  try {
    return read();
  } catch (error) {
    return asContractError(error);
  }
}

/** Adds the values inside `json`, and the characters of its keys and strings, to `used`. */
function measure(json: unknown, used: typeof BUDGET): void {
  if (typeof json === 'string') used.characters += json.length;
  if (!isContainer(json)) return;
  for (const [key, part] of Object.entries(json)) {
    used.values++;
    if (!Array.isArray(json)) used.characters += key.length;
    measure(part, used);
  }
}

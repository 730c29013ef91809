// The TypeScript examples in the manual, and what they promise.

export interface Example {
  /** Its page and its position there, such as `docs/login.md#2`. */
  readonly name: string;
  /** The file that a first line such as `// hono.ts` names, so that other examples can import it. Otherwise one is made up. */
  readonly file: string;
  readonly code: string;
  /** It imports only `iam-contracts` and Node's own modules. */
  readonly isSelfContained: boolean;
  /** It cannot run to an end, because it declares something that it does not define, or is a server. */
  readonly isFragment: boolean;
  /** The lines that it prints, according to the comment after each `console.log`. */
  readonly prints: readonly string[];
}

export function examplesIn(page: string, markdown: string): Example[] {
  return [...markdown.matchAll(/^```(?:ts|typescript)\n([^]*?)^```/gm)].map(([, code = ''], index) => {
    const name = `${page}#${index + 1}`;
    return {
      name,
      file: /^\/\/ ([\w-]+\.ts)\n/.exec(code)?.[1] ?? `${name.replace(/\W/g, '-')}.ts`,
      code,
      isSelfContained: !/ from '(?!iam-contracts['/]|node:)/.test(code),
      isFragment: /^declare |\.listen\(/m.test(code),
      prints: [...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line = '']) => line),
    };
  });
}

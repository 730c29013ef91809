// Sees what this process hands to its sockets, below the adapters and their client libraries.
import { Socket } from 'node:net';

export interface Wire {
  /** Runs a write that has `mark` among its values, and notes when its caller is told that it failed. */
  readonly marked: (write: (mark: string) => Promise<void>) => Promise<void>;
  /** `lateWrites` counts what was sent after that: the write itself, or the COMMIT of its transaction. */
  readonly counts: () => { timedOutWrites: number; lateWrites: number };
}

export function watchWire(): Wire {
  const failed = new Set<string>();
  const open = new WeakMap<Socket, string[]>();
  const counts = { timedOutWrites: 0, lateWrites: 0 };
  let next = 0;

  const write = Reflect.get(Socket.prototype, 'write') as (...args: unknown[]) => boolean;
  Socket.prototype.write = function (this: Socket, ...args: unknown[]): boolean {
    const text = String(args[0]);
    if (text.includes('BEGIN')) open.delete(this);
    const marks = text.match(/mark-\d+-\d+;/g) ?? (text.includes('COMMIT\0') ? open.get(this) : undefined);
    if (marks !== undefined) open.set(this, marks);
    counts.lateWrites += new Set(marks?.filter((mark) => failed.has(mark))).size;
    return write.apply(this, args);
  };

  return {
    async marked(send) {
      const mark = `mark-${process.pid}-${next++};`;
      await send(mark).catch((error: unknown) => {
        failed.add(mark);
        if ((error as Error).name === 'TimeoutError') counts.timedOutWrites++;
        throw error;
      });
    },
    counts: () => counts,
  };
}

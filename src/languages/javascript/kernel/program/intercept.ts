type Callable = (...args: unknown[]) => unknown;

/** Has `look` see the arguments of each call of a function first. It may change them. */
export function intercept(owner: object, name: string, look: (args: unknown[]) => void): void {
  const functions = owner as Record<string, Callable | undefined>;
  const original = functions[name];
  if (!original) return;
  functions[name] = new Proxy(original, {
    apply: (target, self, args: unknown[]) => (look(args), Reflect.apply(target, self, args)),
    construct: (target, args: unknown[], kind) => (look(args), Reflect.construct(target, args, kind) as object),
  });
}

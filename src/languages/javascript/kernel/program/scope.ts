// The names that blocks have declared. Later blocks see them through a `with`, and no other code does.

export type Accessors = [get: () => unknown, set?: (value: unknown) => void];

export const scope = Object.create(null) as Record<string, unknown>;

export function share(name: string, [get, set]: Accessors, names = scope): void {
  Object.defineProperty(names, name, { get, set, configurable: true });
}

export function shareValue(name: string, value: unknown): void {
  share(name, [() => value, (other) => (value = other)]);
}

import type { Channel } from "../../../../model/kernel/messages.js";
import { openSync, writeSync } from "./start.js";

let watched: { names: readonly string[]; notes: number } | undefined;

export function watchSecrets({ names, file }: NonNullable<Channel["secrets"]>): void {
  watched = { names, notes: openSync(file, "a") };
  process.env = new Proxy(process.env, {
    set(env, name, value) {
      if (names.includes(String(name))) noteSecret(value);
      return Reflect.set(env, name, value);
    },
  });
}

export function noteSecret(value: unknown): void {
  if (watched && (typeof value === "string" || typeof value === "number" || typeof value === "bigint"))
    writeSync(watched.notes, `${Buffer.from(`${value}`).toString("base64")}\n`);
}

/** Native code, such as `process.loadEnvFile`, sets variables unseen. */
export function noteSecretVariables(): void {
  for (const name of watched?.names ?? []) noteSecret(process.env[name]);
}

// What an unmarked example may not do, and the words for it when a kernel has stopped one.

import { existsSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { GuardPolicy, Obstacle } from "../../model/kernel/messages.js";
import type { HoldKind } from "../../model/plan.js";
import type { Machine } from "../machine.js";

export interface Hold {
  kind: HoldKind;
  why: string;
}

const START = String.raw`(?:^|[\s;&|(/"'])`;
const COMMANDS: [HoldKind, string][] = [
  [
    "install",
    String.raw`${START}(?:(?:npm|pnpm|yarn|bun|pip[\d.x]*|uv|poetry|conda|gem|cargo|go|brew|apt(?:-get)?|dnf|yum|apk)\s+(?:-\S+\s+)*(?:install|i|ci|add|get)\b|git\s+clone\b)`,
  ],
  ["system", String.raw`${START}(?:sudo|doas|systemctl|launchctl|shutdown|reboot)(?:\s|$)`],
  [
    "publish",
    String.raw`${START}(?:(?:git|docker)\s+push|(?:npm|pnpm|yarn|cargo)\s+publish|twine\s+upload|(?:ssh|scp)\s|(?:curl|wget)\s.*://(?!localhost|127\.|\[::1\]))`,
  ],
];
const LOOPBACK = String.raw`^(?:localhost|.*\.localhost|127\.[\d.]+|0\.0\.0\.0|\[?::1?\]?|::ffff:127\.[\d.]+|)$`;

export function guardPolicy(allow: readonly string[], { folder, scratch }: Machine): GuardPolicy {
  const folders = [repositoryOf(folder) ?? folder, scratch, tmpdir(), "/tmp", "/var/tmp", "/dev"];
  return {
    commands: forbiddenCommands(allow).map(([, pattern]) => pattern),
    hosts: allow.includes("publish") ? undefined : LOOPBACK,
    writes: allow.includes("system") ? undefined : { folders, variables: ["TMPDIR", "HOME"], home: homedir() },
  };
}

export function holdFor({ kind, subject }: Obstacle, allow: readonly string[]): Hold {
  switch (kind) {
    case "connect":
      return { kind: "publish", why: `it makes a request to ${subject}` };
    case "write":
      return { kind: "system", why: `it writes to ${subject}, outside the project` };
    case "run": {
      const [kind = "system"] = forbiddenCommands(allow).find(([, pattern]) => new RegExp(pattern).test(subject)) ?? [];
      return { kind, why: `it runs ${subject.replace(/^\S*sh -c /, "").slice(0, 60)}` };
    }
    case "name":
      return { kind: "fragment", why: `it uses ${subject}, which no block that ran defines` };
    case "package":
      return { kind: "fragment", why: `it imports ${subject}, which is not installed` };
    case "asset":
      return { kind: "fragment", why: `it imports ${subject}, which takes a bundler` };
    case "syntax":
      return { kind: "fragment", why: `it does not parse: ${subject}` };
  }
}

function forbiddenCommands(allow: readonly string[]) {
  return COMMANDS.filter(([kind]) => !allow.includes(kind));
}

function repositoryOf(folder: string): string | undefined {
  if (folder === dirname(folder)) return undefined;
  return existsSync(join(folder, ".git")) ? folder : repositoryOf(dirname(folder));
}

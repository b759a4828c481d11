import { spawn } from "node:child_process";
import { reasonOf } from "../../model/errors.js";
import { shellQuote } from "../../model/text.js";
import type { Owner } from "../machine.js";
import { HelperShell } from "../process/helper-shell.js";

const SCRIPT = `
remove() { rm -rf "$1" || { chmod -R u+rwx "$1"; rm -rf "$1"; }; }
marked() {
  if [ -e /proc/self/stat ]; then grep -l "$1" /proc/[0-9]*/environ | cut -d/ -f3
  else list=$(ps -A -ww -E -o pid= -o command=); printf '%s\\n' "$list" | grep "$1" | awk '{ print $1 }'; fi
}
end() { kill -KILL "-$1"; kill -KILL $(marked "$2"); }
clean_up() {
  for kind in process folder; do
    n=0
    while [ $((n += 1)) -le "$count" ]; do eval "eval \\"\\$$kind$n\\""; done
  done
}
count=0; trap clean_up EXIT; trap exit PIPE`;

/** The host's helper shell. It outlives an mdrun that is killed outright: its input ends, and it cleans up in mdrun's place. */
export class Watchdog {
  private readonly shell = spawn("/bin/sh", [], {
    cwd: "/",
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ["pipe", "pipe", "ignore"],
    detached: true,
  });
  readonly helper = new HelperShell(this.shell.stdin, this.shell.stdout);
  private tasks = 0;

  constructor() {
    this.shell.on("error", (error) => this.helper.lose(`cannot start /bin/sh: ${reasonOf(error)}`));
    this.shell.on("exit", () => this.helper.lose("mdrun's helper shell was killed"));
    this.helper.tell(SCRIPT);
  }

  /** Gives the function that calls it off, as does `removeIfKilled`. */
  endIfKilled({ leader, token }: Owner): () => void {
    return this.leave("process", `end ${leader} ${token}`);
  }

  removeIfKilled(folder: string): () => void {
    return this.leave("folder", `remove ${shellQuote(folder)}`);
  }

  /** The id of a process that starts now. */
  async newestPid(): Promise<number | undefined> {
    return Number(await this.helper.ask(': & echo "$!"; wait').catch(() => "")) || undefined;
  }

  /** Also removes folders that were made read-only, as Go makes its own. */
  async remove(folder: string): Promise<void> {
    await this.helper.ask(`remove ${shellQuote(folder)}`).catch(() => undefined);
  }

  async close(): Promise<void> {
    const { shell } = this;
    if (shell.exitCode !== null || shell.signalCode !== null || !shell.pid) return;
    await new Promise((resolve) => shell.on("exit", resolve).stdin.end());
  }

  private leave(kind: "process" | "folder", script: string): () => void {
    const name = `${kind}${++this.tasks}`;
    this.helper.tell(`count=${this.tasks} ${name}=${shellQuote(script)}`);
    return () => this.helper.tell(`unset ${name}`);
  }
}

import { textOf, type Line } from "../../model/document.js";
import { mayTrapOrRedirect } from "./source/analyse.js";

type Commands = readonly { code: readonly Line[] }[];

/** Each command of a transcript is an order of its own. This is what must carry over from one to the next. */
export class BlockState {
  readonly readsPipeStatus: boolean;
  readonly readsLastWord: boolean;
  readonly mayTrapOrRedirect: boolean;
  /** The options that its commands have turned on so far. */
  readonly sets = new Set<string>();
  movesStreams = false;
  hasLateOutput = false;
  startsJobs = false;
  /** PIPESTATUS and `$?` after the latest command. */
  pipe?: { statuses: number[]; status: number };

  constructor(private readonly commands: Commands) {
    const text = commands.map(({ code }) => textOf(code)).join("\n");
    this.readsPipeStatus = text.includes("PIPESTATUS");
    this.readsLastWord = /\$\{?_\b/.test(text);
    this.mayTrapOrRedirect = mayTrapOrRedirect(text);
  }

  endsWith(code: readonly Line[]): boolean {
    return this.commands.at(-1)?.code === code;
  }
}

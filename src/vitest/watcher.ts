import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { Vitest } from "vitest/node";
import { CONFIG_NAME } from "../config/load.js";
import { stampOf } from "../files/stamp.js";
import { MARKDOWN_NAME } from "../files/walk.js";
import type { Dependencies } from "../suite/selection/dependencies.js";
import { Tracker } from "../suite/selection/tracker.js";

/** In watch mode, reruns a document when a file that it depends on changes. vitest knows only a module's imports. */
export class Watcher {
  private readonly tracker = new Tracker();
  /** Each document as it was loaded. vitest itself sees a change to that file. */
  private readonly stamps = new Map<string, string | undefined>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly vitest: Vitest,
    private readonly refreshInclude: () => void,
  ) {
    if (!vitest.config.watch) return;
    // Ahead of vitest's own listener, which asks whether a new file is included.
    for (const event of ["add", "change", "unlink"] as const)
      vitest.vite.watcher.prependListener(event, (file: string) => this.onEvent(file, event === "add"));
    // onWatcherStart comes after each run, when the reporters have written their files.
    vitest.config.reporters.unshift({ onTestRunStart: () => this.suspend(), onWatcherStart: () => this.resume() });
    vitest.onClose(() => this.stop());
  }

  follow(dependencies: Dependencies): void {
    if (!this.vitest.config.watch) return;
    this.stamps.set(dependencies.document, stampOf(dependencies.document)?.id);
    this.tracker.follow(dependencies);
  }

  private onEvent(file: string, isNew: boolean): void {
    if (!(isNew && MARKDOWN_NAME.test(file)) && basename(file) !== CONFIG_NAME) return;
    try {
      this.refreshInclude();
    } catch {
      // The documents that a broken config governs run next, and report it.
    }
  }

  private stop(): void {
    clearTimeout(this.timer);
  }

  private suspend(): void {
    this.stop();
    this.tracker.startRun();
  }

  private resume(): void {
    this.tracker.endRun();
    this.lookLater();
  }

  private lookLater(): void {
    this.stop();
    this.timer = setTimeout(() => this.look(), this.tracker.pause).unref();
  }

  private look(): void {
    const affected = this.tracker.takeAffected();
    this.lookLater();
    for (const document of affected.keys()) {
      if (existsSync(document) && stampOf(document)?.id === this.stamps.get(document))
        this.vitest.vite.watcher.emit("change", document);
    }
  }
}

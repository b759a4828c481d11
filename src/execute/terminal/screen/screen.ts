import xterm, { type IBuffer, type IMarker, type Terminal as Emulator } from "@xterm/headless";
import type { ScreenSize } from "../../../model/document.js";
import { Queries, WINDOW_QUERIES } from "./queries.js";

/** The emulator takes a kilobyte for a row, so rows that have scrolled away are kept as text. */
const [MOST_ROWS_ABOVE, CHUNK] = [200, 4096];
const SCROLLBACK = MOST_ROWS_ABOVE + 2 * CHUNK;
const CURSOR_MODE = 25;

/** What a person would see of a program's output. */
export class Screen {
  isCursorHidden = false;
  private readonly emulator: Emulator;
  private readonly queries: Queries;
  private above: string[] = [];
  /** On the last row that `above` has. It moves as the emulator drops old rows. */
  private lastKept?: IMarker;
  private readonly queue: Buffer[] = [];
  private drawing?: Promise<void>;

  /** `reply` gets the terminal's answers to a program's questions, such as where the cursor is. */
  constructor({ columns, rows }: ScreenSize, reply: (text: string) => void) {
    const options = { cols: columns, rows, scrollback: SCROLLBACK, allowProposedApi: true, logLevel: "off" } as const;
    const { parser } = (this.emulator = new xterm.Terminal({ ...options, windowOptions: WINDOW_QUERIES }));
    this.emulator.onData(reply);
    this.queries = new Queries(this.emulator, reply);
    for (const final of ["h", "l"])
      parser.registerCsiHandler({ prefix: "?", final }, (modes) => {
        if (modes.includes(CURSOR_MODE)) this.isCursorHidden = final === "l";
        return false;
      });
    parser.registerCsiHandler({ final: "J" }, ([what]) => {
      if (what === 3) this.forgetScrolledRows();
      return false;
    });
    parser.registerEscHandler({ final: "c" }, () => {
      this.forgetScrolledRows();
      return false;
    });
  }

  /** In this mode the arrow keys send other codes. */
  get hasApplicationKeys(): boolean {
    return this.emulator.modes.applicationCursorKeysMode;
  }

  write(bytes: Buffer): void {
    this.queue.push(bytes);
    this.drawing ??= this.draw();
  }

  /** Waits until all that was written is drawn. With `hurries`, a long queue is dropped. */
  async drawn(hurries = false): Promise<void> {
    if (hurries) this.queue.splice(64);
    await this.drawing;
  }

  /** The scrollback and the screen, with wrapped lines joined. */
  text(): string {
    const lines = this.linesOf(this.emulator.buffer.active).map((line) => line.trimEnd());
    while (lines.at(-1) === "") lines.pop();
    return lines.map((line) => `${line}\n`).join("");
  }

  /** The lines above the cursor's, and its own line as far as the cursor. */
  beforeCursor(): { lines: string[]; prompt: string } {
    const buffer = this.emulator.buffer.active;
    const lines = this.linesOf(buffer, buffer.baseY + buffer.cursorY, buffer.cursorX);
    return { prompt: lines.pop() ?? "", lines };
  }

  private async draw(): Promise<void> {
    do {
      const bytes = Buffer.concat(this.queue.splice(0, 64));
      this.queries.look(bytes);
      await new Promise<void>((resolve) => {
        for (let at = 0; at < bytes.length; at += CHUNK)
          this.emulator.write(bytes.subarray(at, at + CHUNK), () => this.keepScrolledRows());
        this.emulator.write("", resolve);
      });
    } while (this.queue.length > 0);
    this.drawing = undefined;
  }

  private keepScrolledRows(): void {
    const buffer = this.emulator.buffer.active;
    if (buffer.type !== "normal" || buffer.baseY - this.firstUnkept < MOST_ROWS_ABOVE) return;
    addRows(this.above, buffer, this.firstUnkept, buffer.baseY - 1);
    this.lastKept?.dispose();
    this.lastKept = this.emulator.registerMarker(-buffer.cursorY - 1);
  }

  private forgetScrolledRows(): void {
    [this.above, this.lastKept] = [[], undefined];
  }

  private get firstUnkept(): number {
    return (this.lastKept?.line ?? -1) + 1;
  }

  private linesOf(buffer: IBuffer, lastRow = buffer.length - 1, lastColumn?: number): string[] {
    const lines = buffer.type === "normal" ? [...this.above] : [];
    addRows(lines, buffer, buffer.type === "normal" ? this.firstUnkept : 0, lastRow, lastColumn);
    return lines;
  }
}

function addRows(lines: string[], buffer: IBuffer, firstRow: number, lastRow: number, lastColumn?: number): void {
  for (let at = firstRow; at <= lastRow; at++) {
    const row = buffer.getLine(at);
    const isCut = at === lastRow && lastColumn !== undefined;
    const text = (isCut ? row?.translateToString(false, 0, lastColumn) : row?.translateToString(true)) ?? "";
    lines.push(row?.isWrapped ? (lines.pop() ?? "") + text : text);
  }
}

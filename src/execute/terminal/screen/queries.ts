// Programs ask their terminal about its colours, size and name, and many wait for the answer. The emulator answers only
// those about the cursor, the modes and the kind of device.

import type { Terminal as Emulator } from "@xterm/headless";

const [CSI, DCS, OSC, ST, BEL] = ["\x1b[", "\x1bP", "\x1b]", "\x1b\\", "\x07"];
/** In pixels. */
const CELL = { width: 8, height: 16 };
/** White text and cursor on black, by the number that asks for each. */
const COLOURS = new Map([
  [10, "ffffff"],
  [11, "000000"],
  [12, "ffffff"],
]);
/** xterm's first sixteen. */
const PALETTE =
  "000000 cd0000 00cd00 cdcd00 0000ee cd00cd 00cdcd e5e5e5 7f7f7f ff0000 00ff00 ffff00 5c5cff ff00ff 00ffff ffffff";

export class Queries {
  /** An answer ends as its question did, as a program may wait for that ending alone. */
  private terminator = ST;

  constructor(
    emulator: Emulator,
    private readonly reply: (text: string) => void,
  ) {
    const { parser } = emulator;
    const answerIf = (text: string | undefined | false) => {
      if (text) reply(text);
      return !!text;
    };
    // Each further part is about the next colour.
    for (const first of COLOURS.keys())
      this.onOsc(emulator, first, (parts) =>
        parts.flatMap((part, at) => (part === "?" ? colourAnswer(`${first + at}`, COLOURS.get(first + at)) : [])),
      );
    this.onOsc(emulator, 4, (parts) =>
      parts.flatMap((part, at) => {
        const index = Number(parts[at - 1]);
        return part === "?" ? colourAnswer(`4;${index}`, paletteColour(index)) : [];
      }),
    );
    // The clipboard is empty.
    this.onOsc(emulator, 52, ([which, data]) => (data === "?" ? [`52;${which};`] : []));
    parser.registerCsiHandler({ final: "t" }, ([what]) => answerIf(sizeAnswer(Number(what), emulator)));
    parser.registerCsiHandler({ prefix: ">", final: "q" }, () => answerIf(`${DCS}>|mdrun${ST}`));
    // The colour scheme is dark.
    parser.registerCsiHandler({ prefix: "?", final: "n" }, ([what]) => answerIf(what === 996 && `${CSI}?997;1n`));
    // It offers no terminfo capability in this way.
    parser.registerDcsHandler({ intermediates: "+", final: "q" }, () => answerIf(`${DCS}0+r${ST}`));
  }

  /** Gets output before the emulator does, whose parser does not tell how a question ended. */
  look(bytes: Buffer): void {
    if (bytes.includes(`?${BEL}`)) this.terminator = BEL;
    else if (bytes.includes(`?${ST}`)) this.terminator = ST;
  }

  private onOsc({ parser }: Emulator, code: number, answersTo: (parts: string[]) => string[]): void {
    parser.registerOscHandler(code, (data) => {
      for (const answer of answersTo(data.split(";"))) this.reply(OSC + answer + this.terminator);
      return true;
    });
  }
}

function colourAnswer(name: string, colour: string | undefined): string[] {
  const channels = colour?.match(/../g)?.map((channel) => channel.repeat(2));
  return channels ? [`${name};rgb:${channels.join("/")}`] : [];
}

/** After the first sixteen come a cube of six levels a side, and 24 greys. */
function paletteColour(index: number): string | undefined {
  if (!(index >= 16 && index < 256)) return PALETTE.split(" ")[index];
  const level = (place: number) => [0, 95, 135, 175, 215, 255][Math.floor((index - 16) / place) % 6] ?? 0;
  const channels = [36, 6, 1].map((place) => (index < 232 ? level(place) : 8 + 10 * (index - 232)));
  return Buffer.from(channels).toString("hex");
}

/** The window and the screen in pixels, a cell in pixels, and the window and the screen in cells. */
function sizeAnswer(question: number, { rows, cols }: Emulator): string | undefined {
  const pixels = `${rows * CELL.height};${cols * CELL.width}`;
  const sizes = {
    14: pixels,
    15: pixels,
    16: `${CELL.height};${CELL.width}`,
    18: `${rows};${cols}`,
    19: `${rows};${cols}`,
  };
  return question in sizes ? `${CSI}${question - 10};${sizes[question as keyof typeof sizes]}t` : undefined;
}

/** The emulator passes on only the questions about its window that it is told to. */
export const WINDOW_QUERIES = {
  getWinSizePixels: true,
  getScreenSizePixels: true,
  getCellSizePixels: true,
  getWinSizeChars: true,
  getScreenSizeChars: true,
};

import { shorten } from "../../model/text.js";
import type { SecretWatch } from "../execution.js";
import type { TerminalDevice } from "../machine.js";
import { asApplicationKey, INTERRUPT, type Stroke } from "./keys.js";
import type { Screen } from "./screen/screen.js";
import type { Modes } from "./terminal.js";
import type { Typing } from "./typist.js";

/** A shorter text is a choice such as `y`, and masking it would spoil every report. */
const SHORTEST_SECRET = 3;

/** Presses the keys of one command, and learns which of its answers are hidden. */
export class Keyboard {
  hasTyped = false;
  hasInterrupted = false;
  private typing: Typing = { strokes: [] };
  private owesNewline = false;
  /** Text that a line editor got, and the screen before it. It is hidden unless the editor shows it. */
  private unseen?: { text: string; before: string };

  constructor(
    private readonly screen: Screen,
    private readonly secrets: SecretWatch,
  ) {}

  /** Some keys of an answer are still to be pressed. */
  get isInAnswer(): boolean {
    return this.typing.strokes.length > 0;
  }

  /** Starts on an answer or a line, and tells whether there is one. */
  take(typing: Typing | undefined, { echoes, isRaw }: Modes): boolean {
    if (!typing) return false;
    const { secret = "", label, endsLine = false } = (this.typing = typing);
    if (secret.length >= SHORTEST_SECRET && !echoes) {
      if (isRaw) this.unseen = { text: secret, before: this.screen.text() };
      else if (!/^[*•●▪]+$/.test(secret)) this.secrets.add(secret);
    }
    if (label) this.screen.write(Buffer.from(label));
    this.owesNewline = endsLine;
    return true;
  }

  /** A line editor gets one stroke at a time, as it may take several for pasted text. */
  async press(device: TerminalDevice, modes: Modes, interrupt: () => Promise<void>): Promise<void> {
    const { strokes } = this.typing;
    if (strokes[0]?.isKey && !strokes.some(({ text }) => text === this.unseen?.text)) this.learnIfHidden();
    for (const stroke of strokes.splice(0, modes.isRaw ? 1 : strokes.length)) {
      this.hasTyped = true;
      this.hasInterrupted ||= stroke.text === INTERRUPT;
      if (stroke.text === INTERRUPT && modes.signals) await interrupt();
      else device.type(this.codeOf(stroke));
    }
  }

  /** Puts output on the line below a key that stands alone, unless the program does that itself. */
  afterLabel(bytes: Buffer): Buffer {
    if (!this.owesNewline) return bytes;
    const text = bytes.toString("latin1").replace(/\x1b\[[?\d;]*[a-zA-Z]/g, "");
    if (text === "") return bytes;
    this.owesNewline = false;
    return /^[\r\n]/.test(text) ? bytes : Buffer.concat([Buffer.from("\r\n"), bytes]);
  }

  /** `left` is what the terminal still held. A program that takes one key leaves the Enter after it. */
  whyUnread(left: string): string | undefined {
    this.learnIfHidden();
    const unread = left.replace(/[\0\r\n]+$/, "");
    if (unread === "") return undefined;
    // A part of a secret would not be masked.
    const quoted = this.typing.secret ? "the end of an answer" : JSON.stringify(shorten(unread, 200));
    return `${quoted} was typed and never read; type only what the program asks for`;
  }

  private learnIfHidden(): void {
    if (!this.unseen) return;
    const { text, before } = this.unseen;
    const count = (screen: string) => screen.split(text).length;
    if (count(this.screen.text()) <= count(before) && !before.slice(-500).includes(text)) this.secrets.add(text);
    this.unseen = undefined;
  }

  private codeOf({ text, isKey }: Stroke): string {
    return isKey && this.screen.hasApplicationKeys ? asApplicationKey(text) : text;
  }
}

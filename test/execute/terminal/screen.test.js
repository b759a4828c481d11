import { expect, test } from "vitest";
import { Screen } from "../../../src/execute/terminal/screen/screen.ts";

test("no text is lost as rows scroll away, also when a write ends at the right edge", async () => {
  const screen = new Screen({ columns: 16, rows: 3 }, () => undefined);
  const text = `${"0123456789abcdef".repeat(10_000)}\nend\n`;
  screen.write(Buffer.from(text.replaceAll("\n", "\r\n")));
  await screen.drawn();
  expect(screen.text() === text).toBe(true);
  screen.write(Buffer.from("\x1b[H\x1b[2J\x1b[3Jcleared"));
  await screen.drawn();
  expect(screen.text()).toBe("cleared\n");
});

test.for([
  ["the background, ended by BEL", "]11;?\x07", "]11;rgb:0000/0000/0000\x07"],
  ["the text's colour, ended by ST", "]10;?\x1b\\", "]10;rgb:ffff/ffff/ffff\x1b\\"],
  ["two colours", "]11;?;?\x07", "]11;rgb:0000/0000/0000\x07\x1b]12;rgb:ffff/ffff/ffff\x07"],
  ["a named colour", "]4;1;?\x07", "]4;1;rgb:cdcd/0000/0000\x07"],
  ["the cube and a grey", "]4;110;?;255;?\x07", "]4;110;rgb:8787/afaf/d7d7\x07\x1b]4;255;rgb:eeee/eeee/eeee\x07"],
  ["a colour and then the device", "]11;?\x07\x1b[c", "]11;rgb:0000/0000/0000\x07\x1b[?1;2c"],
  ["the colour scheme", "[?996n", "[?997;1n"],
  ["the cursor", "[?6n", "[?1;1R"],
  ["the size in cells", "[18t", "[8;3;16t"],
  ["the size in pixels", "[14t", "[4;48;128t"],
  ["a cell's size", "[16t", "[6;16;8t"],
  ["the name", "[>q", "P>|mdrun\x1b\\"],
  ["a capability", "P+q544e\x1b\\", "P0+r\x1b\\"],
  ["the clipboard", "]52;c;?\x07", "]52;c;\x07"],
  ["nothing, where a colour is set or unknown", "]11;#fff\x07\x1b]4;999;?\x07\x1b[5n", "[0n"],
])("the terminal answers for %s", async ([, question, answer]) => {
  const replies = [];
  const screen = new Screen({ columns: 16, rows: 3 }, (text) => replies.push(text));
  screen.write(Buffer.from(`\x1b${question}`));
  await screen.drawn();
  expect([replies.join(""), screen.text()]).toEqual([`\x1b${answer}`, ""]);
});

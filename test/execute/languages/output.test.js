import fc from "fast-check";
import { expect, test } from "vitest";
import { Pieces } from "../../../src/execute/languages/output.js";
import { holds, textOf } from "../../support/property.js";

const MARK = "\x1eab\x1f";

test("marks are taken out and divide the output, however it arrives", () => {
  const pieces = fc.array(textOf(["\x1e", "\x1ea", "\x1eab", "é", "\n", "b"]), { minLength: 2 });
  holds(
    fc.property(pieces, fc.integer({ min: 1, max: 9 }), (texts, size) => {
      const delivered = [];
      const stream = new Pieces(Buffer.from(MARK), (bytes) => delivered.push(bytes));
      const all = Buffer.from(texts.join(MARK));
      for (let at = 0; at < all.length; at += size) stream.receive(all.subarray(at, at + size));
      expect([stream.end(), Buffer.concat(delivered).toString()]).toEqual([texts, texts.join("")]);
    }),
  );
});

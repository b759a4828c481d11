import { execFileSync } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const go = {
  tools: ["go"],
  // Since Go 1.20, an empty cache costs a build of the standard library.
  env: { GOCACHE: sharedCache() },
  define: "cups := 2",
  print: "fmt.Println(cups + 1)",
  fail: 'panic("too hot")',
  broken: "cups +* ;",
  result: (shown) => `fmt.Println(cups + 1) // ${shown}`,
  fragment: "kettle.Boil()",
};

function sharedCache() {
  try {
    return execFileSync("go", ["env", "GOCACHE"], { encoding: "utf8" }).trim();
  } catch {
    return join(tmpdir(), "no-go");
  }
}

import { expect, test } from "vitest";
import { credentialsIn } from "../../src/check/secrets/credentials.ts";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";

const VALUE = "madeUp/0123456789";

test.each([
  "GITHUB_TOKEN",
  "AWS_SECRET_ACCESS_KEY",
  "PGPASSWORD",
  "npm_config__authToken",
  "OPENAI_API_KEY",
  "DB_PASS",
  "SENTRY_DSN",
])("%s holds a credential", (name) => expect(credentialsIn({ [name]: VALUE })).toEqual([VALUE]));

test.each([
  ["PWD", VALUE],
  ["OLDPWD", VALUE],
  ["PATH", VALUE],
  ["SSH_AUTH_SOCK", VALUE],
  ["GIT_AUTHOR_NAME", VALUE],
  ["TOKENIZERS_PARALLELISM", VALUE],
  ["KEYBOARD", VALUE],
  ["GOOGLE_APPLICATION_CREDENTIALS", "/home/me/key.json"],
  ["USE_TOKEN", "true"],
  ["PROXY", "http://me@proxy.invalid:3128/"],
])("%s holds none", (name, value) => expect(credentialsIn({ [name]: value })).toEqual([]));

test("under the rule examples they are masked, also a URL's password by itself, and under no other rule", async () => {
  const env = { GITHUB_TOKEN: VALUE, DATABASE_URL: "postgres://me:open%40sesame@db.invalid/tea" };
  const p = project({ "README.md": fence("sh", "echo $GITHUB_TOKEN $DATABASE_URL open'@'sesame") });
  expect((await p.json("try", { env })).steps[0].stdout).toBe("*** postgres://me:***@db.invalid/tea ***");
  expect((await p.json("README.md", { env })).steps[0].stdout).toContain(VALUE);
});

// Writes mdproof.schema.json from the schema that validates the config. With --print, prints it instead.
import { writeFileSync } from "node:fs";
import { toJsonSchema } from "@valibot/to-json-schema";
import { build } from "esbuild";

const { outputFiles } = await build({
  entryPoints: ["src/config/schema.ts"],
  bundle: true,
  format: "esm",
  write: false,
});
const { configSchema } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
// Checks that are functions, such as that of a duration, have no counterpart in JSON Schema.
const schema = { title: "mdproof.json, the config of mdrun", ...toJsonSchema(configSchema, { errorMode: "ignore" }) };
const text = `${JSON.stringify(schema, null, 2)}\n`;
if (process.argv.includes("--print")) process.stdout.write(text);
else writeFileSync("mdproof.schema.json", text);

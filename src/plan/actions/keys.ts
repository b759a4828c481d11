import type { Settings } from "../../config/settings.js";
import { LANGUAGES } from "../../languages/table.js";
import { InputError, type Problem } from "../../model/errors.js";
import { didYouMean } from "../../model/nearest.js";
import { whyInvalid } from "../../parse/attributes/defaults.js";
import { canHavePreamble } from "./preamble.js";

export type MappingKey = "attributes" | "preamble";
type PlaceOf = (key: MappingKey, language: string) => Pick<Problem, "line" | "path">;

/** The config's schema knows only that these keys hold texts. A mistake in one would else do nothing, unsaid. */
export function refuseBrokenKeys(settings: Settings, placeOf: PlaceOf): void {
  const refuse = (key: MappingKey, language: string, why: string): never => {
    const { line, path } = placeOf(key, language);
    throw new InputError(`in "${key}.${language}", ${why}`, line, path);
  };
  for (const [language, text] of Object.entries(settings.attributes ?? {})) {
    const why = whyInvalid(text);
    if (why) refuse("attributes", language, why);
  }
  for (const language of Object.keys(settings.preamble ?? {}).filter((one) => !canHavePreamble(one, settings))) {
    const known = ["bash", ...LANGUAGES.flatMap(({ name, aliases }) => [name, ...aliases])];
    const hint = didYouMean(language, known) || '; add it under "runners", or remove it';
    refuse("preamble", language, `there is no runner for this language${hint}`);
  }
}

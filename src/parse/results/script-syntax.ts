export * from "../../languages/javascript/syntax.js";

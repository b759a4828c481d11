export * from "../../languages/javascript/needs.js";

export { nodeKernel } from "../../../languages/javascript/kernel/node.js";

export { pythonKernel } from "../../../languages/python/kernel/python.js";

// A small package with types, for the documents of these tests to use.
import fs from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/project.js";

export const PORCH = {
  "package.json": JSON.stringify({ name: "porch", type: "module", main: "index.js", types: "index.d.ts" }),
  "index.js": "export const onKnock = () => {};\nexport const open = () => ({ close() {} });\n",
  "index.d.ts": `
    export interface Guest { welcome(words: string): void }
    export interface Options { mode?: "fast" | "slow"; tries?: number; light?: { color?: string } }
    export interface Door { close(): void }
    export declare function onKnock(handler: (guest: Guest) => void): void;
    export declare function open(name: string, options?: Options): Door;
    export declare function later(): Promise<Door>;
    export declare function either(): Door | Guest;
    export declare function some(): Partial<Door>;
    export declare function paint<T extends Options>(options: T): T;
    export declare function same<T>(a: T): { as(b: T): void; and<U extends T>(b: U): void };
    export declare function ring(times: number): void;
    export declare function ring(tune: string, options: Options): void;
    export declare const shelf: { count(): number; [name: string]: any };
    export declare function Lamp(props: { color?: string }): any;
    export declare class Mat { wipe(): void }
  `,
};

export const OWN_COMPILER = join(ROOT, "node_modules/typescript");

export function install(folder, compiler = OWN_COMPILER) {
  fs.mkdirSync(join(folder, "node_modules"), { recursive: true });
  fs.symlinkSync(compiler, join(folder, "node_modules/typescript"));
}

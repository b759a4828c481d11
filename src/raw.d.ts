/** A file's text, which the build puts into the bundle. */
declare module "*?raw" {
  const text: string;
  export default text;
}

/** The text of a program with all that it imports, which the build puts into the bundle. */
declare module "*?program" {
  const text: string;
  export default text;
}

// Prints what @asyncapi/parser finds wrong with the document on standard input.
import { readFileSync } from "node:fs";
import { Parser } from "@asyncapi/parser";

const ERROR = 0;
const { document, diagnostics } = await new Parser().parse(readFileSync(0, "utf8"));
const errors = diagnostics.filter(({ severity }) => severity === ERROR);
console.log(JSON.stringify({ errors, operations: document?.operations().length }));

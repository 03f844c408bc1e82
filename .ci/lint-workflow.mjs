// Runs actionlint on each file that is named, and fails if it has anything to say.
import { readFileSync } from "node:fs";
import { createLinter } from "actionlint";

for (const path of process.argv.slice(2)) {
  const lint = await createLinter();
  for (const { line, message } of lint(readFileSync(path, "utf8"), path)) {
    console.error(`${path}:${line}: ${message}`);
    process.exitCode = 1;
  }
}

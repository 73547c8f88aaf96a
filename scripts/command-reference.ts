/** The tables of docs/debugger.md, from the debugger's own. A test holds the page to them. */
import { TOPICS } from "../src/debugger/commands/looking.js";
import { SECTIONS, usageOf } from "../src/debugger/commands/table.js";
import { BINDINGS, nameKeys } from "../src/tui/keys.js";

const code = (text: string) => `\`${text.replaceAll("|", "\\|")}\``;

function markdown(rows: readonly (readonly string[])[]): string {
  const [heading, ...rest] = rows;
  return [heading, heading.map(() => "---"), ...rest]
    .map((row) => `| ${row.join(" | ")} |`)
    .join("\n");
}

export function commandReference(): string {
  const sections = SECTIONS.map(([title, commands]) => {
    const rows = commands.map((command) => [
      code(usageOf(command)),
      (command.aliases ?? []).map(code).join(" "),
      command.summary,
    ]);
    return `### ${title}\n\n${markdown([["Command", "Also", "What it does"], ...rows])}`;
  });
  const topics = TOPICS.map((topic) => [code(`info ${usageOf(topic)}`), topic.summary]);
  return [
    ...sections,
    `### Topics of info\n\n${markdown([["Command", "What it shows"], ...topics])}`,
  ].join("\n\n");
}

export function keyReference(): string {
  return markdown([
    ["Key", "What it does"],
    ...BINDINGS.map((binding) => [code(nameKeys(binding)), binding.help]),
  ]);
}

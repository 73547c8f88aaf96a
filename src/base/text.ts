/** Names and numbers, as messages show them. */

/** A name from a file must not break a line, or drive the terminal. */
export function printable(name: string): string {
  return name.replace(/\p{C}/gu, escapeCharacter);
}

/** The same for a whole message, which keeps its line ends and tabs. */
export function printableLines(text: string): string {
  // Unicode's tables are slow to load, and most messages have no need of them.
  if (/^[ -~\n\t]*$/.test(text)) return text;
  return text.replaceAll("\r\n", "\n").replace(/[^\n\t]+/g, printable);
}

/** JSON escapes the first 32 control characters, but not the rest. */
export function jsonText(value: unknown, indent?: number): string {
  const escape = (character: string) => `\\u00${character.charCodeAt(0).toString(16)}`;
  return JSON.stringify(value, null, indent).replace(/[\x7F-\x9F]/g, escape);
}

function escapeCharacter(character: string): string {
  const digits = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return digits.length <= 2 ? `\\x${digits.padStart(2, "0")}` : `\\u{${digits}}`;
}

/** Source text as a message shows it: short, and with nothing that could upset a terminal. */
export function quote(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}...` : text;
  return `'${printable(shown)}'`;
}

/** `toLocaleString` would spend longer loading its tables than a short run takes. */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function percent(part: number, whole: number): string {
  return `${((100 * part) / (whole || 1)).toFixed(1)} %`;
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

/** The first `most` of some texts, and then how many are left out, as `${lead}3 more`. */
export function abridge(texts: readonly string[], most: number, lead = ""): readonly string[] {
  if (texts.length <= most) return texts;
  return [...texts.slice(0, most), `${lead}${texts.length - most} more`];
}

export function spellReal(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

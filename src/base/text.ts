/** Names and numbers, as messages show them. */

/** A name from a file must not break a line, or drive the terminal. */
export function printable(name: string): string {
  return name.replace(/\p{C}/gu, "?");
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

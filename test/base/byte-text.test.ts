import { expect, it } from "vitest";
import { bytesOfText, textOfBytes } from "../../src/base/byte-text.js";

// The strings are Python's, from bytes.decode("utf-8", "surrogateescape").
it.each([
  [[0x6e, 0x84], "n\udc84"],
  [[0xc3, 0xa4, 0xff], "ä\udcff"],
  [[0xef, 0xbf, 0xbd, 0xef, 0xbf], "\ufffd\udcef\udcbf"],
  [[0xed, 0xb2, 0x84], "\udced\udcb2\udc84"],
  [[0xf0, 0x90, 0x82, 0x84, 0x84], "\u{10084}\udc84"],
  [[0xc0, 0xaf], "\udcc0\udcaf"],
])("holds the bytes %j in a string, and gives them back", (bytes, text) => {
  expect(textOfBytes(Uint8Array.from(bytes))).toBe(text);
  expect([...bytesOfText(text)]).toEqual(bytes);
});

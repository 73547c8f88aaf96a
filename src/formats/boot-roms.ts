/** The code of the programs in `roms`. Generated: run `npx tsx scripts/write-embedded-files.ts`. */
import { latin1Bytes } from "../base/bytes.js";

const decode = (base64: string) => latin1Bytes(atob(base64));

export const BOOT_ROMS = {
  boot: decode("I0Qh+9BwMKtwMXAwK/9wUtBgAnBScDEj/PDQcDAhoHBScDFwMCT6cDBw8lLQYQxAJfRwMSP5IfU="),
  loader: decode("ECTyVEj3cKhxJPJUcPdgAEAl9HEj+SH1"),
  network: decode(
    "Jy8vLy8vbUBIKZAkISFAK/4pRyH7MoQl+iXyJ54oSyH7VNIoRSH7M9RA0CdNIfsyJfrRI65wJy8vLy8va0Ao8dN0c2H2dFjUcIFygfHE+GCPcvFzYfhygnKB8XNh9XKB8YJy8tJBc2H3QXNRYfcQI04i8UIoIEQr/0Al9CJMIfsxIkch+zBg7yTyIU4h+zBg7SFHIfswgSP5IfVxYI/RJPJxcvrgccBgoiLwAA==",
  ),
};

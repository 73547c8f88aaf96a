/** The code of the programs in `roms`. Generated: run `npx tsx scripts/write-embedded-files.ts`. */
import { latin1Bytes } from "../base/bytes.js";

const decode = (base64: string) => latin1Bytes(atob(base64));

export const BOOT_ROMS = {
  boot: decode("I0Qh+9BwMKtwMXAwK/9wUtBgAnBScDEj/PDQcDAhoHBScDFwMCT6cDBw8lLQYQxAJfRwMSP5IfU="),
  loader: decode("ECTyVEj3cKhxJPJUcPdgAEAl9HEj+SH1"),
  network: decode(
    "Jy8vLy8vbUBIKZAkISFAK/4pRyH7MoQl+iXyJ54oSyH7VNIoRSH7M9RA0CdNIfsyJfrRI65wJy8vLy8va0Ao8dN0c2H2dFjUcIFygfHE+GCPcvFzYfhygnKB8XNh9XKB8YJy8tJBc2H3QXNRYfcQI04i8UIoIEQr/0Al9CJMIfsxIkch+zBg7yTyIU4h+zBg7SFHIfswgSP5IfVxYI/RJPJxcvrgccBgoiLwAA==",
  ),
  preboot: decode(
    "YL8hIk0h+9BwMKtwMXAwK/9wUtBgAnFwMeEhQSH7cDFg7yTycDFg7XAxgSP5IfUnLy8vLy9vQEgumCTzJy8vLy8vbkBBJPgnLy8vLy9uREEk+CcvLy8vL25IQST4Jy8vLy8vbkxBJPgk9CcvLy8vL25AQUAi/6knLy8vLy9uQNInLy8vLy9uREFAIv+pJy8vLy8vbkTSJy8vLy8vbkhBQCL/qScvLy8vL25I0icvLy8vL25MQUAi/6knLy8vLy9uTNIk9UDTE3JB93MhpHPBIa0UckT3cmBcdGBMJPYw/2oJFHJI93V0YEwk9uBrDCcvLy8vL2hAcnP3Jy8vLy8vbUAhQCGdcycvLy8vL2iDYEwk9tRycXQj/MAnLy8vLy9ogPZxYI/RJPJxcvrgccBgoiLwAAA=",
  ),
};

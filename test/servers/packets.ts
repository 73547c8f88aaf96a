/** Requests spelled out field by field, with tags as numbers so that they check the server's. */

export const int16 = (value: number): number[] => [value & 0xff, (value >> 8) & 0xff];
export const int32 = (value: number): number[] => [...int16(value), ...int16(value >> 16)];
export const counted = (text: string): number[] => [
  ...int16(text.length),
  ...Buffer.from(text, "latin1"),
];

/** A request's body, padded as the INMOS libraries do, and not with zeros. */
export function body(...fields: (number | number[])[]): Uint8Array {
  const bytes = fields.flat();
  while (bytes.length < 6 || bytes.length % 2 === 1) bytes.push(0xaa);
  return Uint8Array.from(bytes);
}

/** Assembly that sends a request and reads its reply into the free memory at Wptr[3]. */
export function exchange(request: Uint8Array): string {
  const label = `packet${labels++}`;
  return `
    ldpi ${label}; ldl 2; ldc ${request.length + 2}; out
    ldc 0; stl 5; ldlp 5; ldl 1; ldc 2; in
    ldl 3; ldl 1; ldl 5; in
    j ${label}_end
    ${label}: .byte ${[...int16(request.length), ...request].join(", ")}
    ${label}_end:
  `;
}

let labels = 0;

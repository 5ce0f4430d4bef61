export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** A file's text, with what is needed to write it back byte for byte. */
export interface Decoded {
  text: string;
  encoding: Encoding;
  bom: boolean;
}

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
// Bytes 80 to 9F. Node 20's own decoder reads this code page as Latin-1.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decodeBytes(bytes: Uint8Array): Omit<Decoded, 'bom'> {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  if (little || (first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) {
    const encoding = little ? 'utf-16le' : 'utf-16be';
    return { encoding, text: new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes) };
  }
  try {
    return { encoding: 'utf-8', text: UTF8.decode(bytes) };
  } catch {
    const text = Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join('');
    return { encoding: 'windows-1252', text };
  }
}

/** The one place where bytes become text. What is not Unicode is read as Windows-1252. */
export function decode(bytes: Uint8Array): Decoded {
  const { text, encoding } = decodeBytes(bytes);
  const bom = text.startsWith('\ufeff');
  return { text: bom ? text.slice(1) : text, encoding, bom };
}

export function encode({ text, encoding, bom }: Decoded): Uint8Array {
  const whole = bom ? `\ufeff${text}` : text;
  if (encoding === 'utf-8') return utf8(whole);
  if (encoding === 'windows-1252') {
    return Uint8Array.from(whole, (char) =>
      WINDOWS_1252.includes(char) ? 0x80 + WINDOWS_1252.indexOf(char) : char.charCodeAt(0),
    );
  }
  const view = new DataView(new ArrayBuffer(whole.length * 2));
  for (let i = 0; i < whole.length; i++) view.setUint16(i * 2, whole.charCodeAt(i), encoding === 'utf-16le');
  return new Uint8Array(view.buffer);
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Text for comparing and hashing: the same however the file was saved. */
export function normalText(bytes: Uint8Array): string {
  return decode(bytes).text.replace(/\r\n?/g, '\n');
}

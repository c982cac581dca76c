import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Packr } from 'msgpackr';

/** A file of format version 1, as a user would have kept it. All are of the example full adder. */
export function stored(name: string) {
  return { name, content: new Uint8Array(readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url))) };
}

export const storedText = (name: string): string => new TextDecoder().decode(stored(name).content);

export const packr = new Packr({ useRecords: false, variableMapSize: true });
export const bytes = stored('fulladder.nfb').content;
export const container = packr.unpack(bytes.slice());

/** The stored bitstream with another body, under a checksum that is right for it. */
export function sealed(body: Uint8Array): Uint8Array {
  return Uint8Array.from(packr.pack({ ...container, checksum: crc32(body), body }));
}

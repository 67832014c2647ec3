// Compressed octets as text, for links and for the WebAssembly module.
import { concatenate } from "../core/memory_host";

/** Gives base 64 with the digits that are safe in a link. */
export async function pack(text: string): Promise<string> {
  const packed = await new Response(new Blob([text]).stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer();
  const characters = Array.from(new Uint8Array(packed), (octet) => String.fromCharCode(octet));
  return btoa(characters.join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws if the text is damaged, or holds more than `limit` octets. */
export async function unpack(text: string, limit: number): Promise<Uint8Array<ArrayBuffer>> {
  const characters = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Uint8Array(characters.length).map((_, index) => characters.charCodeAt(index));
  const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const parts: Uint8Array[] = [];
  for (let size = 0; ;) {
    const { done, value } = await reader.read();
    if (done) return concatenate(parts);
    if ((size += value.length) > limit) throw new RangeError("it is too large");
    parts.push(value);
  }
}

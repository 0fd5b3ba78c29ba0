/** The device's key, and the proofs that it signs (RFC 9449). */

import { p256 } from "@noble/curves/nist.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { isText } from "./shapes.js";
import type { Shelf } from "./storage.js";

/** A P-256 key, which may live in a phone's secure hardware. A login is bound to it. */
export interface Signer {
  /** The coordinates of the public key, in base64url. */
  publicKey(): Promise<{ x: string; y: string }>;
  /** ECDSA over the data's SHA-256, as the 64 bytes of r and s. */
  sign(data: Uint8Array): Promise<Uint8Array>;
}

export type RandomBytes = (count: number) => Uint8Array;

export const platformRandomBytes: RandomBytes = (count) => {
  if (!globalThis.crypto?.getRandomValues) {
    throw new Error("This platform has no crypto.getRandomValues. Pass the option randomBytes.");
  }
  return globalThis.crypto.getRandomValues(new Uint8Array(count));
};

export function newUuid(randomBytes: RandomBytes): string {
  const bytes = randomBytes(16).map((byte, index) =>
    index === 6 ? (byte & 0x0f) | 0x40 : index === 8 ? (byte & 0x3f) | 0x80 : byte,
  );
  return bytesToHex(bytes).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** For a WebCrypto key pair, which a browser can keep in IndexedDB without ever revealing it. */
export function webCryptoSigner(keys: CryptoKeyPair): Signer {
  return {
    async publicKey() {
      const { x = "", y = "" } = await crypto.subtle.exportKey("jwk", keys.publicKey);
      return { x, y };
    },
    async sign(data) {
      const algorithm = { name: "ECDSA", hash: "SHA-256" };
      return new Uint8Array(
        await crypto.subtle.sign(algorithm, keys.privateKey, new Uint8Array(data)),
      );
    },
  };
}

/** A key in plain JavaScript, kept on the shelf. It is made when a sign-in first needs one. */
export class StoredSigner implements Signer {
  private secret: Uint8Array | undefined;
  private point: Uint8Array | undefined;

  constructor(
    private readonly shelf: Shelf,
    private readonly randomBytes: RandomBytes,
  ) {}

  async load(): Promise<"present" | "lost" | "unreadable"> {
    const { value, fault } = await this.shelf.read("key", isSecret);
    if (value) this.secret ??= hexToBytes(value);
    return this.secret ? "present" : fault === "unreadable" ? fault : "lost";
  }

  async publicKey(): Promise<{ x: string; y: string }> {
    this.point ??= p256.getPublicKey(await this.key(), false);
    return { x: base64url(this.point.slice(1, 33)), y: base64url(this.point.slice(33)) };
  }

  async sign(data: Uint8Array): Promise<Uint8Array> {
    return p256.sign(data, await this.key());
  }

  private async key(): Promise<Uint8Array> {
    return (
      this.secret ??
      this.shelf.turns.take(async () => {
        await this.load();
        if (this.secret) return this.secret;
        const secret = p256.utils.randomSecretKey(this.randomBytes(48));
        await this.shelf.trySet("key", bytesToHex(secret));
        this.secret = secret;
        return secret;
      })
    );
  }
}

function isSecret(value: unknown): value is string {
  const isHex = isText(value) && /^[0-9a-f]{64}$/.test(value);
  return isHex && p256.utils.isValidSecretKey(hexToBytes(value));
}

export interface Claims {
  jti: string;
  htm: string;
  htu: string;
  iat: number;
}

export async function prove(signer: Signer, claims: Claims, accessToken?: string): Promise<string> {
  const { x, y } = await signer.publicKey();
  const header = { typ: "dpop+jwt", alg: "ES256", jwk: { kty: "EC", crv: "P-256", x, y } };
  const ath = accessToken && base64url(sha256(utf8ToBytes(accessToken)));
  const signed = [header, { ...claims, ath }]
    .map((part) => base64url(utf8ToBytes(JSON.stringify(part))))
    .join(".");
  return `${signed}.${base64url(await signer.sign(utf8ToBytes(signed)))}`;
}

function base64url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes))
    .replace(/\+/g, "-")
    .replace(/\//g, "_")
    .replace(/=+$/, "");
}

// DPoP proofs (RFC 9449) by WebCrypto.

const CURVE = { name: "ECDSA", namedCurve: "P-256" };
const utf8 = (text) => new TextEncoder().encode(text);

function base64url(bytes) {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Exportable, so that a demo login outlives a reload. A real app keeps its key in the keystore. */
export async function newKey() {
  const pair = await crypto.subtle.generateKey(CURVE, true, ["sign"]);
  return crypto.subtle.exportKey("jwk", pair.privateKey);
}

export async function proof(key, method, url, accessToken) {
  const { kty, crv, x, y } = key;
  const header = { typ: "dpop+jwt", alg: "ES256", jwk: { kty, crv, x, y } };
  const iat = Math.floor(Date.now() / 1000);
  const claims = { jti: crypto.randomUUID(), htm: method, htu: url, iat };
  if (accessToken) claims.ath = base64url(await crypto.subtle.digest("SHA-256", utf8(accessToken)));
  const signed = [header, claims].map((part) => base64url(utf8(JSON.stringify(part)))).join(".");
  const signer = await crypto.subtle.importKey("jwk", key, CURVE, false, ["sign"]);
  const signature = await crypto.subtle.sign(
    { name: "ECDSA", hash: "SHA-256" },
    signer,
    utf8(signed),
  );
  return `${signed}.${base64url(signature)}`;
}

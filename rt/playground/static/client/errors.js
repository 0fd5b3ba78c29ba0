/** The protocol's error: {code, message, retryable, field?, retryAfterMs?}. */
export class Refusal extends Error {
  constructor(error) {
    super(error.message);
    Object.assign(this, error);
  }
}

export const offline = () =>
  new Refusal({ code: "offline", message: "The server cannot be reached.", retryable: true });

/** fetch() for JSON, which fails with a Refusal. */
export async function fetchJson(url, options) {
  let response, body;
  try {
    response = await fetch(url, options);
    body = response.status === 204 ? null : await response.json();
  } catch {
    throw offline();
  }
  if (!response.ok) throw new Refusal(body);
  return body;
}

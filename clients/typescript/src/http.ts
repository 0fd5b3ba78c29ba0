/** One REST request: its URL, its proof, and what its answer says of the server's clock. */

import type { Clock } from "./clock.js";
import { prove, type Signer } from "./dpop.js";
import { intercepted, isRefusal, type Refusal, SpotterError, unavailable } from "./errors.js";
import type { Fields } from "./types.js";

const TIMEOUT_MS = 30_000;
// For uploads and exports: as long as the server waits for an import's file, and then its work.
const FILE_TIMEOUT_MS = 600_000;

export interface Request {
  path?: Fields | undefined;
  query?: Fields | undefined;
  body?: unknown;
}

export interface Credentials {
  proof?: boolean;
  authorization?: { scheme: string; token: string };
  refreshToken?: string;
}

export interface HttpOptions {
  url: string;
  fetch: typeof fetch;
  headers: Record<string, string>;
  signer: Signer;
  clock: Clock;
  newId(): string;
}

/** The proof was refused, which says nothing against the login. */
export class BadProof extends SpotterError {}

export class Http {
  constructor(private readonly options: HttpOptions) {}

  /** `route` is "METHOD /path". */
  async send<Value>(route: string, request: Request, credentials: Credentials): Promise<Value> {
    try {
      return (await this.sendOnce(route, request, credentials)) as Value;
    } catch (error) {
      if (!(error instanceof BadProof)) throw error;
      // The refusal has set the clock right.
      return (await this.sendOnce(route, request, credentials)) as Value;
    }
  }

  private async sendOnce(route: string, request: Request, credentials: Credentials) {
    const [method = "", template = ""] = route.split(" ");
    const path = template.replace(/{(\w+)}/g, (_, name) => encoded(request.path?.[name]));
    const url = this.options.url + path;
    const headers = await this.headers(method, url, credentials);
    const isForm = request.body instanceof FormData;
    let body = (request.body ?? null) as FormData | string | null;
    if (body !== null && !isForm) {
      headers["Content-Type"] = "application/json";
      body = JSON.stringify(body);
    }
    const abort = new AbortController();
    const movesFile = isForm || path.endsWith("/export");
    const timer = setTimeout(() => abort.abort(), movesFile ? FILE_TIMEOUT_MS : TIMEOUT_MS);
    const { fetch, clock } = this.options;
    const setClock = clock.ask();
    let response: Response;
    let content: unknown;
    try {
      const init = { method, headers, body, signal: abort.signal };
      response = await fetch(url + queryString(request.query), init);
      content = isJson(response) ? await response.json() : await response.blob();
    } catch {
      throw new SpotterError(unavailable("The server could not be reached."));
    } finally {
      clearTimeout(timer);
    }
    if (isJson(response)) await setClock(response.headers.get("Date"));
    else if (response.status === 200 && !response.headers.has("X-Request-Id")) throw intercepted();
    if (response.ok) return content instanceof Blob && !content.size ? undefined : content;
    if (!isRefusal(content)) throw intercepted();
    const isBadProof = (content as Refusal & Fields).error === "invalid_dpop_proof";
    throw isBadProof ? new BadProof(content) : new SpotterError(content);
  }

  private async headers(htm: string, htu: string, credentials: Credentials) {
    const { authorization, refreshToken, proof } = credentials;
    const headers = { ...this.options.headers };
    if (authorization) headers.Authorization = `${authorization.scheme} ${authorization.token}`;
    if (refreshToken) headers["x-refresh-token"] = refreshToken;
    if (proof) {
      const iat = Math.floor(this.options.clock.now() / 1000);
      const claims = { jti: this.options.newId(), htm, htu, iat };
      headers.DPoP = await prove(this.options.signer, claims, authorization?.token);
    }
    return headers;
  }
}

function isJson(response: Response): boolean {
  return response.headers.get("Content-Type")?.startsWith("application/json") ?? false;
}

function encoded(value: unknown): string {
  return encodeURIComponent(String(value));
}

function queryString(query: Fields = {}): string {
  const pairs = Object.entries(query)
    .filter(([, value]) => value != null)
    .map(([name, value]) => `${name}=${encoded(value)}`);
  return pairs.length ? `?${pairs.join("&")}` : "";
}

/** One REST request: its URL, its proof, and what its answer says of the server's clock. */

import { prove, type Signer } from "./dpop.js";
import { intercepted, isRefusal, type Refusal, SpotterError, unavailable } from "./errors.js";
import type { Shelf } from "./storage.js";
import type { Fields } from "./types.js";

const TIMEOUT_MS = 30_000;
// For uploads and exports: as long as the server waits for an import's file, and then its work.
const FILE_TIMEOUT_MS = 600_000;
// The Date header counts whole seconds and arrives late, so a small difference means nothing.
const CLOCK_TOLERANCE_MS = 10_000;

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
  shelf: Shelf;
  newId(): string;
}

/** The proof was refused, which says nothing against the login. */
export class BadProof extends SpotterError {}

export class Http {
  private constructor(
    private readonly options: HttpOptions,
    private clockOffset: number,
  ) {}

  static async open(options: HttpOptions): Promise<Http> {
    return new Http(options, (await options.shelf.get<number>("clock")) ?? 0);
  }

  /** By the server's clock, as far as it is known. */
  now(): number {
    return Date.now() + this.clockOffset;
  }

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
    const { fetch } = this.options;
    const sentAt = Date.now();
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
    if (isJson(response)) await this.setClock(response, sentAt);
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
      const claims = { jti: this.options.newId(), htm, htu, iat: Math.floor(this.now() / 1000) };
      headers.DPoP = await prove(this.options.signer, claims, authorization?.token);
    }
    return headers;
  }

  private async setClock(response: Response, sentAt: number): Promise<void> {
    // It was answered at some point since `sentAt`: hours ago, if the app was suspended meanwhile.
    const date = Date.parse(response.headers.get("Date") ?? "");
    const offset = Math.min(Math.max(this.clockOffset, date - Date.now()), date - sentAt);
    if (Math.abs(offset - this.clockOffset) > CLOCK_TOLERANCE_MS) {
      this.clockOffset = offset;
      // Kept for the times of a workout that begins offline. The answer matters more than that.
      await this.options.shelf.set("clock", offset).catch(() => {});
    }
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

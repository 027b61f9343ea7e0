/** Middleware that checks a request's host, origin and token. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import type { RequestHandler } from 'express';

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

export function isLoopback(address: string): boolean {
  return address === '::1' || /^(::ffff:)?127\.\d+\.\d+\.\d+$/.test(address);
}

function parseUrl(text: string): URL | null {
  return URL.canParse(text) ? new URL(text) : null;
}

/**
 * Rejects requests that another site could make a browser send. That site could point its own DNS name at this machine
 * (DNS rebinding), so the `Host` must be one of `names`, `localhost` or a loopback address. An IP address cannot be
 * rebound, so any address is accepted if the server is `exposed`. The port is not checked, because it may be forwarded.
 */
export function requireSameSite(names: readonly string[], exposed: boolean): RequestHandler {
  const known = new Set(['localhost', ...names.map((name) => name.toLowerCase())]);
  return (request, response, next) => {
    response.set(HEADERS);
    const url = parseUrl(`http://${request.headers.host ?? ''}`);
    const name = url?.hostname.replace(/^\[|\]$/g, '') ?? '';
    const { origin } = request.headers;
    if (!url || !(known.has(name) || isLoopback(name) || (exposed && isIP(name) !== 0))) {
      response.status(403).json({ error: 'The viewer does not answer to this name. Allow it with --allow-host NAME.' });
    } else if (origin !== undefined && parseUrl(origin)?.host !== url.host) {
      response.status(403).json({ error: 'The viewer answers only its own page.' });
    } else {
      next();
    }
  };
}

/**
 * Requires `token` as a bearer token, or allows every request if it is null. Clients send the token percent-encoded, as
 * it appears in the URL, because a header cannot hold every character.
 */
export function requireToken(token: string | null): RequestHandler {
  // A constant-time comparison needs inputs of equal length, so the digests are compared.
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return (request, response, next) => {
    if (
      token === null ||
      timingSafeEqual(digest(request.headers.authorization ?? ''), digest(`Bearer ${encodeURIComponent(token)}`))
    ) {
      next();
    } else {
      response.status(401).set('WWW-Authenticate', 'Bearer').json({ error: "This needs the viewer's token." });
    }
  };
}

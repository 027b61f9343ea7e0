/** Who may ask the server for what. */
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
 * Refuses what another site could make a browser send. Such a site can point a name of its own at this machine, so
 * only the names given are taken; it cannot do that with an address. The port is not checked, since it may be forwarded.
 */
export function sameSiteOnly(names: readonly string[], exposed: boolean): RequestHandler {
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

/** With no token, all pass. The token is sent as it stands in the address, since a header cannot hold every character. */
export function tokenHoldersOnly(token: string | null): RequestHandler {
  // Digests have one length, which a comparison in constant time needs.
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

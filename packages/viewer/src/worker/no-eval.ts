/**
 * zod tests whether it may compile its parsers, which the page's Content Security Policy reports as a violation. This
 * must run before any schema is made.
 */
import { config } from 'zod';

config({ jitless: true });

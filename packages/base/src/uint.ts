import * as z from 'zod';

/** A non-negative integer: the schema of every id, count and round number in a message or a stored record. */
export const uint = z.int().nonnegative();

/** The field types that messages share. */
import * as z from 'zod';

export const whole = z.int().nonnegative();
export const color = whole.describe("An index into the scenario's colors");
export const list = <Item extends z.ZodType>(item: Item): z.ZodReadonly<z.ZodArray<Item>> => z.array(item).readonly();

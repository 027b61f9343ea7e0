import * as z from 'zod';

/** The schema of a read-only list. Zod's own `readonly` freezes each list, which slows down all the code that reads it. */
export const list = <Item extends z.ZodType>(item: Item): z.ZodType<readonly z.output<Item>[]> => z.array(item);

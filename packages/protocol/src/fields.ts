/** Field schemas that the messages of the policies use. */
import { uint } from '@cellflow/base';
import * as z from 'zod';

export const color = uint.describe("An index into the scenario's colors");
export const list = <Item extends z.ZodType>(item: Item): z.ZodReadonly<z.ZodArray<Item>> => z.array(item).readonly();

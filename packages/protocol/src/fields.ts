/** Field schemas that the messages of the policies use. */
import { uint } from '@cellflow/base';

export const color = uint.describe("An index into the scenario's colors");
